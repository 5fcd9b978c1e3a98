import { count, oneLine, shortList } from "../../../text/format.ts";
import { progressOf } from "../../fields/words.ts";
import type { Line } from "../../prose/lines.ts";
import { isLabel } from "../../prose/titles.ts";
import type { Draft } from "./draft.ts";
import { ancestry, descendants, type Item, type Outline, type Section } from "./outline.ts";
import type { Plan } from "./plan.ts";
import { BMAD_EPICS } from "./plan-tasks.ts";
import { isToBuild } from "./progress.ts";
import { unreadSprintStatus } from "./sprint-status.ts";

type Doubt = Plan["doubts"][number];

const LISTS_WORK = /^[\W\d]*(?:implementation )?(?:tasks|stories)\W*$/i;

/** Where a plan may mean something else than ARC made of it. */
export function doubtsAbout(plan: Plan, outline: Outline, file: string): Doubt[] {
  const inStories = new Set(plan.drafts.flatMap(({ covers }) => covers));
  return [
    ...plan.doubts,
    ...otherBoxes(plan),
    ...(plan.kind === BMAD_EPICS ? unreadSprintStatus(file).map((message) => ({ message, line: 1 })) : []),
    ...boxesInCode(outline, [...inStories]),
    ...unreadLists(outline, inStories),
    // A story's own file has its status kept up, and its boxes seldom.
    ...(plan.project === undefined ? contradictions(plan, outline) : []),
  ];
}

function otherBoxes({ otherBoxes: boxes }: Plan): Doubt[] {
  const message = `The tasks are numbered, so ${count(boxes.length, "box", "boxes")} without a number, from here on, gave no story. The agent is shown them.`;
  return boxes.slice(0, 1).map(({ line }) => ({ message, line }));
}

/** Within a story, a checklist in code is an example, and the agent is shown it. */
function boxesInCode(outline: Outline, inStories: readonly Section[]): Doubt[] {
  return outline.boxesInCode
    .filter((line) => !inStories.some((section) => section.line <= line && line <= section.end))
    .map((line) => ({ message: "The boxes in this code block are not tasks.", line }));
}

/** A list called "Tasks" or "Stories", in a section with neither a box nor a story. */
function unreadLists({ sections, lines }: Outline, inStories: ReadonlySet<Section>): Doubt[] {
  const around = (isMeant: (section: Section) => boolean): Set<Section> =>
    new Set(sections.filter(isMeant).flatMap(ancestry));
  const withList = around(({ items }) => items.length > 0);
  const read = around((each) => inStories.has(each) || lines.slice(each.line, each.end).some(({ box }) => box));
  const titlesIn = ({ line, end }: Section): Line[] =>
    lines.slice(Math.max(0, line - 1), end).filter((each) => each.kind === "heading" || isLabel(each));
  return sections
    .filter((section) => withList.has(section) && !read.has(section))
    .flatMap(titlesIn)
    .filter(({ text }) => LISTS_WORK.test(text))
    .slice(0, 1)
    .map(({ text, number: line }) => ({
      message: `"${text.replace(/[*_:]/g, "")}" gave no story. Start each of its tasks with "- [ ]", or with a heading such as "### Task 1: Its title".`,
      line,
    }));
}

/** The stories whose own mark says one thing, and the boxes in them another. */
function contradictions({ drafts }: Plan, { sections }: Outline): Doubt[] {
  const boxesIn = (items: readonly Item[]): Item[] => descendants(items).filter(({ box }) => box && !box.optional);
  const tasks = new Map(boxesIn(sections.flatMap(({ items }) => items)).map((item) => [item.line, item]));
  const isOpen = ({ box, isStruck }: Item): boolean => !box?.done && !isStruck;
  const calledDone = ({ fields, covers, line }: Draft): boolean =>
    progressOf(fields.status ?? "") === "done" &&
    (tasks.has(line) || covers.some(({ items }) => boxesIn(items).some(isOpen)));
  const leftOpen = (draft: Draft): boolean => {
    const subtasks = draft.covers.length > 0 ? [] : boxesIn(tasks.get(draft.line)?.children ?? []);
    return isToBuild(draft) && subtasks.length > 0 && !subtasks.some(isOpen);
  };
  return [
    ...naming(drafts.filter(calledDone), "A story that is marked as done is not built, even with open boxes"),
    ...naming(drafts.filter(leftOpen), "An open task is built, even when all its subtasks are ticked"),
  ];
}

function naming(drafts: readonly Draft[], message: string): Doubt[] {
  const names = drafts.map(({ fields: { id, title } }) => id ?? `"${oneLine(title, 40)}"`);
  return drafts.slice(0, 1).map(({ line }) => ({ message: `${message}: ${shortList(names)}.`, line }));
}
