import { parse } from "jsonc-parser";
import type { DecodedText } from "../parse/decode.ts";
import { type Span, textOf } from "../parse/source.ts";
import { ArcError } from "../text/errors.ts";
import { type Fields, findKey } from "./fields/names.ts";
import { readStory } from "./fields/story.ts";
import { appendItems, formatLike, removeProperty, setProperty, splice, withItem } from "./json/edit.ts";
import { findJson, JSON_DIALECT } from "./json/read.ts";
import type { Backlog, BacklogDocument, NewStory, Story } from "./model.ts";

interface State {
  backlog: Backlog;
  warnings: readonly string[];
  file: DecodedText;
  /** Where each story stands in the text, so that an edit needs to parse only that one. */
  storySpans: readonly Span[];
  reparse(bytes: Buffer): BacklogDocument;
}

export function createDocument(state: State): BacklogDocument {
  const { backlog, warnings, file } = state;
  let bytes: Buffer | undefined;
  return {
    backlog,
    warnings,
    get bytes() {
      bytes ??= file.encode(file.text);
      return bytes;
    },
    withPassed: (id, passes = true) => withFlag(state, id, "passes", passes),
    withSkipped: (id, skipped) => withFlag(state, id, "skipped", skipped),
    withFeedback: (id, text) => withFeedback(state, id, text),
    withStories: (stories) => withStories(state, stories),
    withApproval: () => (backlog.draft ? withApproval(state) : createDocument(state)),
  };
}

function withFlag(state: State, id: string, flag: "passes" | "skipped", value: boolean): BacklogDocument {
  return withEdit(state, id, (json, story, keyFor) =>
    story[flag] === value ? json : writeFlag(json, keyFor(flag), value, flag === "skipped"),
  );
}

function withFeedback(state: State, id: string, text: string): BacklogDocument {
  const feedback = text.trim();
  if (!feedback) throw new ArcError(`The feedback on ${id} is empty. Say what must change.`);
  return withEdit(state, id, (json, story, keyFor) => {
    const key = keyFor("redo");
    if (key in story.extra)
      throw new ArcError(`Story ${id} has a "${key}" that is not a list of texts. Rename it: feedback goes there.`);
    const open = story.passes ? writeFlag(json, keyFor("passes"), false) : json;
    if (story.feedback.includes(feedback)) return open;
    return setProperty(open, key, (old) => withItem(old, encodable(state, JSON.stringify(feedback))));
  });
}

/** Rewrites one story's text. An edit may change its flags and its feedback, on which nothing else depends. */
function withEdit(
  state: State,
  id: string,
  edit: (json: string, story: Story, keyFor: (name: string) => string) => string,
): BacklogDocument {
  const { backlog, file, storySpans } = state;
  const index = backlog.stories.findIndex((each) => each.id === id);
  const [story, span] = [backlog.stories[index], storySpans[index]];
  if (!story || !span) throw new ArcError(`The backlog has no story ${id}. \`arc status\` lists its stories.`);
  const json = textOf(file.text, span);
  const edited = edit(json, story, (name) => spell(state, index, name));
  if (edited === json) return createDocument(state);
  const { passes, skipped, feedback } = storyIn(edited);
  const growth = edited.length - span.length;
  return createDocument({
    ...state,
    backlog: { ...backlog, stories: backlog.stories.with(index, { ...story, passes, skipped, feedback }) },
    file: { ...file, text: splice(file.text, span, edited) },
    storySpans: storySpans.map((each, at) =>
      at < index ? each : at === index ? { ...each, length: edited.length } : { ...each, offset: each.offset + growth },
    ),
  });
}

function writeFlag(story: string, key: string, value: boolean, leavesNoTrace = false): string {
  // Undoing a skip leaves no trace, unless its status would then skip the story again.
  const bare = leavesNoTrace && !value ? removeProperty(story, key) : undefined;
  if (bare && !storyIn(bare).skipped) return bare;
  return setProperty(story, key, (old) => (old && /^"(true|false)"$/i.test(old) ? `"${value}"` : String(value)));
}

/** JSON that the file's encoding can hold. */
function encodable({ file }: State, json: string): string {
  return file.unicode
    ? json
    : json.replace(/[\x7f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function withStories(state: State, stories: readonly NewStory[]): BacklogDocument {
  const { file, storySpans } = state;
  const last = storySpans.at(-1);
  if (!last || stories.length === 0) return createDocument(state);
  const items = stories.map((story) => {
    const fields = Object.entries(story).map(([key, value]) => [spell(state, storySpans.length - 1, key), value]);
    return encodable(state, formatLike(file.text, last, Object.fromEntries(fields)));
  });
  return state.reparse(file.encode(appendItems(file.text, last, items)));
}

function withApproval({ file, reparse }: State): BacklogDocument {
  const json = findJson(file.text);
  const approved = setProperty(textOf(file.text, json), "status", () => '"approved"');
  return reparse(file.encode(splice(file.text, json, approved)));
}

/** A key as this story spells it, else as the first story does. */
function spell({ file, storySpans }: State, index: number, name: string): string {
  const keys = [storySpans[index], storySpans[0]].flatMap((span) =>
    span ? Object.keys(fieldsIn(textOf(file.text, span))) : [],
  );
  return findKey(keys, name) ?? name;
}

function storyIn(json: string): Story {
  return readStory(fieldsIn(json), []).story;
}

function fieldsIn(json: string): Fields {
  return parse(json, [], JSON_DIALECT);
}
