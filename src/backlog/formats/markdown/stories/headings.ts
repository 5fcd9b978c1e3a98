import { titleFrom } from "../../../fields/story.ts";
import { listsUnder } from "../../../prose/criteria.ts";
import type { Line } from "../../../prose/lines.ts";
import { titleOf } from "../../../prose/titles.ts";
import type { Asides } from "../asides.ts";
import type { Draft } from "../draft.ts";
import { readItem, type Section } from "../outline.ts";
import { markedStatus, progressFields } from "../progress.ts";
import { readStoryText, type StoryText } from "./story-text.ts";
import { sectionField } from "./tasks.ts";

/** What a heading says, in its parts: "[x] Task 2a: Export". */
export interface Heading {
  id?: string;
  title: string;
  /** The word before the id, in lower case. */
  word?: string;
  /** Punctuation stands after the id, or nothing at all. "Story 1.2 notes" is no story. */
  isPlain: boolean;
  hasBox: boolean;
  isStruck: boolean;
  status?: string;
}

const NAME =
  /^(?:(?:user )?(?<word>story|task|ticket|phase|step|stage|milestone) #?)?(?<id>(?:[a-z]+\d*-|T)\d+[a-z]?(?:\.\d+)*|(?<=[ #])(?:\d+[a-z]?(?:[.-]\d+[a-z]?)*|[a-z](?=[:.])))(?:(?<mark> ?[:.)]| [–—-]|$)\s*|\s+)(?<title>.*)/i;
const LEADING_TAGS = /^(?:\[[\w -]+\] )+(?=(?:story|task) )/i;
const GROUP_ID = /^(epic|phase|sprint|milestone|wave)-/i;
const GROUP_WORDS = ["phase", "step", "stage", "milestone"];

export function readHeading(written: string): Heading {
  const { text: marked, box, id: number, isStruck = false } = readItem(written.replace(/^[-*] /, ""));
  const { text, status } = markedStatus(marked.replaceAll("**", ""));
  const bare = text.replace(LEADING_TAGS, "").replace(/^[^\p{L}\p{N}]+/u, "");
  // "[TEA-4] Brew" is "TEA-4: Brew".
  const name = NAME.exec(bare.replace(/^([\w-]+)\]/, "$1:"))?.groups;
  return {
    id: name?.id ?? number,
    title: name?.title ?? text,
    word: name?.word?.toLowerCase(),
    isPlain: name?.mark !== undefined,
    hasBox: box !== undefined,
    isStruck,
    status: box?.done ? "done" : status,
  };
}

/** Whether a heading names a story or a task. `within` is its section and the subsections. */
export function namesStory(within: readonly Section[], lines: readonly Line[]): boolean {
  const [section] = within;
  const { id, word, isPlain, hasBox } = readHeading(section?.heading ?? "");
  if (!hasBox && (!id || GROUP_ID.test(id) || GROUP_WORDS.includes(word ?? ""))) return false;
  // A spec's "FR-1: …" is no story, so a heading with no sign of work under it has to say that it is one.
  const saysSo = hasBox || (isPlain && word !== undefined) || /^(US-|TASK-|STORY-|T\d)/i.test(id ?? "");
  return saysSo || (!/^(AC|N?FR|SC)-/i.test(id ?? "") && readStory(within, lines).looksLikeWork);
}

export function readStory(within: readonly Section[], lines: readonly Line[]): StoryText {
  return readStoryText(linesUnder(within, lines));
}

/** A section with no task in it, but with a list of criteria of its own. */
export function impliedStory(within: readonly Section[], lines: readonly Line[]): StoryText | undefined {
  const [section, ...inner] = within;
  const own = [section, ...inner.filter(({ parent }) => parent === section)].flatMap((each) =>
    each ? lines.slice(each.line - (each === section ? 0 : 1), each === section ? each.end : each.line) : [],
  );
  const hasTitle = own.some((line) => ["criteria", "checks"].includes(titleOf(line)?.topic ?? ""));
  const all = hasTitle ? linesUnder(within, lines) : [];
  return [...listsUnder(all, "criteria"), ...listsUnder(all, "checks")].length > 0 ? readStoryText(all) : undefined;
}

export function isPhase({ heading }: Section): boolean {
  return GROUP_WORDS.includes(readHeading(heading).word ?? "");
}

/** `listed` is the status that an overview gives it. */
export function draftStory(
  within: readonly Section[],
  text: StoryText,
  asides: Asides,
  listed?: string,
): Draft | undefined {
  const [section] = within;
  if (!section) return undefined;
  const heading = readHeading(section.heading);
  if (asides.drops(section, heading.isStruck && heading.status !== "done")) return undefined;
  const name = heading.title.replace(/^(\[\w+\] )+/, "") || titleFrom(text.description) || section.heading;
  const around = text.isTicked ? undefined : asides.statusAt(section.line, section.parent);
  return {
    line: section.line,
    places: [section.parent ?? section],
    covers: within,
    criteria: text.criteria.length > 0 ? text.criteria : [{ text: name, line: section.line }],
    fields: {
      id: isPhase(section) ? `${heading.word}-${heading.id}` : heading.id,
      title: titleFrom(name),
      description: text.description,
      dependsOn: text.dependsOn,
      implementationNotes: text.notes,
      ...progressFields(text.isTicked && !heading.hasBox, text.status ?? heading.status ?? listed ?? around),
      ...sectionField(section.parent ?? section),
    },
  };
}

function linesUnder(within: readonly Section[], lines: readonly Line[]): Line[] {
  return lines.slice(within[0]?.line, within.at(-1)?.end);
}
