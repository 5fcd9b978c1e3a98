import { isDeepStrictEqual } from "node:util";
import { applyEdits, type JSONPath, modify, parse } from "jsonc-parser";
import { decodeText } from "../parse/decode.ts";
import { textOf } from "../parse/source.ts";
import { orUndefined } from "../text/errors.ts";
import { findKey, isFields } from "./fields/names.ts";
import { readStory } from "./fields/story.ts";
import { splice } from "./json/edit.ts";
import { findJson, JSON_DIALECT } from "./json/read.ts";
import type { BacklogDocument, Story } from "./model.ts";
import { parseBacklog } from "./parse.ts";

interface Backlogs {
  base: BacklogDocument | undefined;
  ours: BacklogDocument;
  theirs: BacklogDocument;
}

/** A change of theirs. One without a path clashes with ours, and is left out. */
interface Edit {
  path?: JSONPath;
  value?: unknown;
}

/**
 * Makes their changes to a feature's backlog in our text, field by field. Ours wins a clash, and nothing that has passed is
 * taken out, or reopened without feedback. It throws when the result is no valid backlog.
 */
export function mergeBacklogs(
  { base, ours, theirs }: Backlogs,
  file: string,
): { document: BacklogDocument; hasClash: boolean } {
  const { text, encode } = decodeText(ours.bytes);
  const span = findJson(text);
  const indent = /^[ \t]+/m.exec(textOf(text, span))?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.includes("\t"), tabSize: indent.length };
  const edits = editsOf([], base && valueIn(base), valueIn(ours), valueIn(theirs));
  const json = edits.reduce(
    (edited, { path, value }) =>
      path ? applyEdits(edited, modify(edited, path, value, { formattingOptions })) : edited,
    textOf(text, span),
  );
  const merged = parseBacklog(encode(splice(text, span, json)), file);
  const passedIn = (document?: BacklogDocument): Story[] =>
    document?.backlog.stories.filter(({ passes }) => passes) ?? [];
  // A story that the feature has reopened stays open, and two fix stories may share an id.
  const newlyPassed = passedIn(theirs).filter(
    ({ id, title, pullRequest }) =>
      !passedIn(base).some((old) => old.id === id) &&
      merged.backlog.stories.some(
        (story) => story.id === id && story.title === title && story.pullRequest?.key === pullRequest?.key,
      ),
  );
  const isSentBack = ({ id, feedback }: Story): boolean =>
    theirs.backlog.stories.some((story) => story.id === id && !story.passes && story.feedback.length > feedback.length);
  const document = [...passedIn(ours).filter((story) => !isSentBack(story)), ...newlyPassed].reduce(
    (next, { id }) => next.withPassed(id),
    merged,
  );
  return { document, hasClash: edits.some(({ path }) => !path) };
}

/**
 * The same for the versions' bytes. Undefined when one of them, or the result, is no valid backlog.
 * Git's merge `byLine` keeps both sides' order and comments, so it is preferred, unless it hands one story's progress to another.
 */
export function mergeBacklogBytes(
  { base, ours, theirs }: { base: Buffer | undefined; ours: Buffer; theirs: Buffer },
  file: string,
  byLine: Buffer | undefined,
): ReturnType<typeof mergeBacklogs> | undefined {
  const read = (bytes: Buffer): BacklogDocument => parseBacklog(bytes, file);
  return orUndefined(() => {
    const sides = { ours: read(ours), theirs: read(theirs) };
    const document = byLine && orUndefined(() => read(byLine));
    const known = new Set([...progressIn(sides.ours), ...progressIn(sides.theirs)]);
    if (document && progressIn(document).every((each) => known.has(each))) return { document, hasClash: false };
    return mergeBacklogs({ base: base && read(base), ...sides }, file);
  });
}

/** Each thing that ARC has noted of a story, with the story's id. */
function progressIn({ backlog }: BacklogDocument): string[] {
  return backlog.stories.flatMap(({ id, passes, skipped, feedback }) =>
    [passes && "passes", skipped && "skipped", ...feedback].filter(Boolean).map((note) => JSON.stringify([id, note])),
  );
}

function valueIn({ bytes }: BacklogDocument): unknown {
  const { text } = decodeText(bytes);
  return parse(textOf(text, findJson(text)), [], JSON_DIALECT);
}

function editsOf(path: JSONPath, base: unknown, ours: unknown, theirs: unknown): Edit[] {
  if (isDeepStrictEqual(base, theirs) || isDeepStrictEqual(ours, theirs)) return [];
  const [key] = path;
  const isStoryList = path.length === 1 && findKey([String(key)], "userStories") !== undefined;
  if (isStoryList && Array.isArray(ours) && Array.isArray(theirs))
    return storyEdits(path, Array.isArray(base) ? base : [], ours, theirs);
  if (isFields(ours) && isFields(theirs) && (isFields(base) || path.length === 0)) {
    const old = isFields(base) ? base : {};
    const keys = Object.keys({ ...old, ...theirs });
    return keys.flatMap((name) => editsOf([...path, name], old[name], ours[name], theirs[name]));
  }
  return [isDeepStrictEqual(base, ours) ? { path, value: theirs } : {}];
}

function storyEdits(path: JSONPath, base: unknown[], ours: unknown[], theirs: unknown[]): Edit[] {
  const byId = (records: unknown[]): Map<string | undefined, unknown> =>
    new Map(records.map((record) => [storyOf(record)?.id, record]));
  const [old, mine, other] = [byId(base), byId(ours), byId(theirs)];
  const changed = [...mine].map(([id, record], index) =>
    storyOf(record)?.passes && old.has(id) && !other.has(id)
      ? [{}]
      : editsOf([...path, index], old.get(id), record, other.get(id)),
  );
  const added = [...other].flatMap(([id, record]) =>
    mine.has(id) ? [] : editsOf([...path, -1], old.get(id), undefined, record),
  );
  // From the last to the first, since taking a story out moves those behind it.
  return [...added, ...changed.reverse().flat()];
}

function storyOf(record: unknown): Story | undefined {
  return isFields(record) ? readStory(record, []).story : undefined;
}
