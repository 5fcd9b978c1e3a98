import { titleFrom } from "../../../fields/story.ts";
import { listsUnder } from "../../../prose/criteria.ts";
import type { Line } from "../../../prose/lines.ts";
import { titleOf } from "../../../prose/titles.ts";
import type { Asides } from "../asides.ts";
import type { Draft } from "../draft.ts";
import { readItem, type Section } from "../outline.ts";
import { markedStatus, progressFields } from "../progress.ts";
import { readStoryText } from "./story-text.ts";
import { sectionField } from "./tasks.ts";

/** A section, followed by all its subsections. */
export type Chapter = readonly [Section, ...Section[]];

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
const STORY_ID = /^(US-|TASK-|STORY-|T\d)/i;
// A spec's requirements and criteria have ids too.
const SPEC_ID = /^(AC|N?FR|SC)-/i;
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

/** Whether a heading names a story or a task. */
export function namesStory(chapter: Chapter, lines: readonly Line[]): boolean {
  const { id = "", word = "", isPlain, hasBox } = readHeading(chapter[0].heading);
  if (hasBox) return true;
  if (!id || GROUP_ID.test(id) || GROUP_WORDS.includes(word)) return false;
  if ((isPlain && word) || STORY_ID.test(id)) return true;
  return !SPEC_ID.test(id) && readStoryText(linesUnder(chapter, lines)).looksLikeWork;
}

/** Whether a section has a list of criteria of its own, and not only one in a subsection. */
export function impliesStory(chapter: Chapter, lines: readonly Line[]): boolean {
  const [section] = chapter;
  const subheadings = chapter.filter(({ parent }) => parent === section).flatMap(({ line }) => lines[line - 1] ?? []);
  const own = [...lines.slice(section.line, section.end), ...subheadings];
  const topics = ["criteria", "checks"] as const;
  return (
    own.some((line) => topics.some((topic) => titleOf(line)?.topic === topic)) &&
    topics.some((topic) => listsUnder(linesUnder(chapter, lines), topic).length > 0)
  );
}

export function isPhase({ heading }: Section): boolean {
  return GROUP_WORDS.includes(readHeading(heading).word ?? "");
}

/** `listed` is the status that an overview gives it. */
export function draftStory(
  chapter: Chapter,
  lines: readonly Line[],
  asides: Asides,
  listed?: string,
): Draft | undefined {
  const [section] = chapter;
  const text = readStoryText(linesUnder(chapter, lines));
  const heading = readHeading(section.heading);
  if (asides.drops(section, heading.isStruck && heading.status !== "done")) return undefined;
  const name = heading.title.replace(/^(\[\w+\] )+/, "") || titleFrom(text.description) || section.heading;
  const around = text.isTicked ? undefined : asides.statusAt(section.line, section.parent);
  return {
    line: section.line,
    places: [section.parent ?? section],
    covers: chapter,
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

function linesUnder(chapter: Chapter, lines: readonly Line[]): Line[] {
  return lines.slice(chapter[0].line, chapter.at(-1)?.end);
}
