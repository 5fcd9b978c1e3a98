import { count } from "../../../text/format.ts";
import { type Asides, NO_TASKS } from "./asides.ts";
import type { Draft } from "./draft.ts";
import { ancestry, descendants, type Item, type Outline, type Section } from "./outline.ts";
import type { Plan } from "./plan.ts";
import { draftStory, impliedStory, isPhase, namesStory, readHeading, readStory } from "./stories/headings.ts";
import { takeOverview } from "./stories/overview.ts";
import { draftTask, tasksOf } from "./stories/tasks.ts";

export const BMAD_EPICS = "BMAD's epics";

/** Some stories that stand together, and the boxes that they were made from. */
interface List {
  drafts: Draft[];
  tasks: Item[];
}

/** The stories of a plan whose tasks are headings or boxes. */
export function planTasks(outline: Outline, asides: Asides): Omit<Plan, "leftOut"> {
  const { sections, lines } = outline;
  const withinEach = sections.map((_, index) => withSubsections(sections, index));
  const hasOneTitle = sections.filter(({ level }) => level === 1).length === 1;
  const mayBeStory = ({ level }: Section): boolean => level > (hasOneTitle ? 1 : 0);
  const named = new Set(
    sections.filter((section, index) => mayBeStory(section) && namesStory(withinEach[index] ?? [], lines)),
  );
  const listed = takeOverview(outline, [...named]);
  const isTask = ({ box, line }: Item): boolean => box !== undefined && !asides.over(line, ...NO_TASKS);
  const holdsTasks = (within: readonly Section[]): boolean =>
    within.some((section) => named.has(section) || descendants(section.items).some(isTask));
  const hasTasks = holdsTasks(sections);
  const lists: List[] = [];
  const implied: Section[] = [];
  for (let index = 0, section = sections[0]; section; section = sections[index]) {
    const within = withinEach[index] ?? [section];
    const mayBeImplied = mayBeStory(section) && (!hasTasks || isPhase(section)) && !holdsTasks(within);
    const text = named.has(section) ? readStory(within, lines) : mayBeImplied && impliedStory(within, lines);
    if (text) {
      lists.push({ drafts: [draftStory(within, text, asides, listed.get(section)) ?? []].flat(), tasks: [] });
      if (!named.has(section)) implied.push(section);
    } else {
      asides.sift(section, () => false);
      const [place, tasks] = [section, tasksOf(section)];
      lists.push({ drafts: tasks.map((task) => draftTask(task, place, lines, asides)), tasks });
    }
    index += text ? within.length : 1;
  }
  // Where most tasks are numbered, a section with none of them holds some other checklist.
  const all = lists.flatMap(({ drafts }) => drafts);
  const hasId = ({ fields }: Draft): boolean => fields.id !== undefined;
  const isNumbered = all.filter(hasId).length * 2 > all.length;
  const isOther = ({ drafts, tasks }: List): boolean => isNumbered && tasks.length > 0 && !drafts.some(hasId);
  const drafts = lists.filter((list) => !isOther(list)).flatMap((list) => list.drafts);
  const message = `${count(implied.length, "section")} with criteria and no tasks, from here on, ${implied.length === 1 ? "is taken for a story" : "are taken for stories"}.`;
  return {
    kind: kindOf(drafts, isNumbered),
    drafts,
    otherBoxes: lists.filter(isOther).flatMap(({ tasks }) => descendants(tasks).filter(({ box }) => box)),
    doubts: implied.slice(0, 1).map(({ line }) => ({ message, line })),
  };
}

function kindOf(drafts: readonly Draft[], isNumbered: boolean): string {
  const headings = drafts.flatMap(({ covers: [own] }) => own ?? []);
  const isBmad = (own: Section): boolean =>
    readHeading(own.heading).word === "story" && ancestry(own).some(({ heading }) => /^epic\b/i.test(heading));
  if (headings.some(isBmad)) return BMAD_EPICS;
  if (headings.length > 0) return "a Markdown plan";
  return isNumbered ? "a numbered task list" : "a Markdown checklist";
}

function withSubsections(sections: readonly Section[], index: number): Section[] {
  const level = sections[index]?.level ?? 0;
  let end = index + 1;
  while ((sections[end]?.level ?? 0) > level) end++;
  return sections.slice(index, end);
}
