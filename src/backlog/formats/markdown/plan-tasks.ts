import { count } from "../../../text/format.ts";
import { type Asides, NO_TASKS } from "./asides.ts";
import type { Draft } from "./draft.ts";
import { ancestry, descendants, type Item, type Outline, type Section } from "./outline.ts";
import type { Plan } from "./plan.ts";
import { type Chapter, draftStory, impliesStory, isPhase, namesStory, readHeading } from "./stories/headings.ts";
import { takeOverview } from "./stories/overview.ts";
import { draftTask, tasksOf } from "./stories/tasks.ts";

export const BMAD_EPICS = "BMAD's epics";

/** A heading's story, or the stories of a section's boxes. */
interface Part {
  drafts: Draft[];
  /** The boxes that they were made from. */
  tasks: Item[];
  /** Nothing but its criteria makes the heading a story. */
  isImplied?: boolean;
}

/** The stories of a plan whose tasks are headings or boxes. */
export function planTasks(outline: Outline, asides: Asides): Omit<Plan, "leftOut"> {
  const parts = partsOf(outline, asides);
  // Where most tasks are numbered, a section with none of them holds some other checklist.
  const all = parts.flatMap(({ drafts }) => drafts);
  const hasId = ({ fields }: Draft): boolean => fields.id !== undefined;
  const isNumbered = all.filter(hasId).length * 2 > all.length;
  const isOther = ({ drafts, tasks }: Part): boolean => isNumbered && tasks.length > 0 && !drafts.some(hasId);
  const drafts = parts.filter((part) => !isOther(part)).flatMap((part) => part.drafts);
  const implied = parts.filter(({ isImplied }) => isImplied).flatMap((part) => part.drafts);
  const message = `${count(implied.length, "section")} with criteria and no tasks, from here on, ${implied.length === 1 ? "is taken for a story" : "are taken for stories"}.`;
  return {
    kind: kindOf(drafts, isNumbered),
    drafts,
    otherBoxes: parts.filter(isOther).flatMap(({ tasks }) => descendants(tasks).filter(({ box }) => box)),
    doubts: implied.slice(0, 1).map(({ line }) => ({ message, line })),
  };
}

function partsOf(outline: Outline, asides: Asides): Part[] {
  const { sections, lines } = outline;
  const title = ownTitle(sections);
  const chapters = sections.map((_, index) => withSubsections(sections, index));
  const candidates = chapters.filter(([section]) => section.level > 0 && section !== title);
  const named = new Set(candidates.filter((chapter) => namesStory(chapter, lines)).map(([section]) => section));
  const listed = takeOverview(outline, [...named]);

  const isTask = ({ box, line }: Item): boolean => box !== undefined && !asides.over(line, ...NO_TASKS);
  const holdsTasks = (within: readonly Section[]): boolean =>
    within.some((section) => named.has(section) || descendants(section.items).some(isTask));
  const hasTasks = holdsTasks(sections);
  const mayBeImplied = new Set(
    candidates.filter((chapter) => (!hasTasks || isPhase(chapter[0])) && !holdsTasks(chapter)),
  );

  let storyEnd = -1;
  return chapters.flatMap((chapter): Part | Part[] => {
    const [section] = chapter;
    if (section.line <= storyEnd) return [];
    const isNamed = named.has(section);
    if (isNamed || (mayBeImplied.has(chapter) && impliesStory(chapter, lines))) {
      storyEnd = chapter.at(-1)?.end ?? section.end;
      const draft = draftStory(chapter, lines, asides, listed.get(section));
      return { drafts: draft ? [draft] : [], tasks: [], isImplied: !isNamed };
    }
    asides.sift(section, () => false);
    const tasks = tasksOf(section);
    return { drafts: tasks.map((task) => draftTask(task, section, lines, asides)), tasks };
  });
}

/** A file's only heading of the first level names the file, and no story in it. */
function ownTitle(sections: readonly Section[]): Section | undefined {
  const [title, another] = sections.filter(({ level }) => level === 1);
  return another ? undefined : title;
}

function kindOf(drafts: readonly Draft[], isNumbered: boolean): string {
  const headings = drafts.flatMap(({ covers: [own] }) => own ?? []);
  const isBmad = (own: Section): boolean =>
    readHeading(own.heading).word === "story" && ancestry(own).some(({ heading }) => /^epic\b/i.test(heading));
  if (headings.some(isBmad)) return BMAD_EPICS;
  if (headings.length > 0) return "a Markdown plan";
  return isNumbered ? "a numbered task list" : "a Markdown checklist";
}

function withSubsections(sections: readonly Section[], index: number): Chapter {
  const section = sections[index] as Section;
  let end = index + 1;
  while ((sections[end]?.level ?? 0) > section.level) end++;
  return [section, ...sections.slice(index + 1, end)];
}
