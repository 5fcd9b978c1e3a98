import type { DataPath, Notice, Source } from "../../../parse/source.ts";
import { count } from "../../../text/format.ts";
import type { Story } from "../../model.ts";
import { checkStoryCount } from "../../reading.ts";
import type { FormatData } from "../syntax.ts";
import { headOf } from "./head.ts";
import { type Draft, descendants, type Item, labelOf, readOutline, type Section } from "./outline.ts";
import { draftPhases, isSpecKitTask } from "./phases.ts";
import { draftTask, headingTask, tasksOf } from "./tasks.ts";

interface Plan {
  drafts: Draft[];
  /** Boxes that are no tasks. */
  otherBoxes: Item[];
}

/** Spec Kit's and Kiro's tasks.md, and plain checklists. The order of the tasks becomes their priority. */
export function readMarkdown(source: Source, passed: readonly Story[]): FormatData {
  checkStoryCount(source, source.text.match(/^[-*+] \[[ xX-]\] (?!\W*(T\d|\d+\.\d))/gm)?.length ?? 0);
  const { sections, notices } = readOutline(source);
  const boxes = sections.flatMap(({ items }) => descendants(items)).filter(({ box }) => box);
  const numbered = boxes.filter(isSpecKitTask).length;
  const isSpecKit = numbered > 1 || (numbered === 1 && boxes.length <= 2);
  const { drafts, otherBoxes } = isSpecKit ? planPhases(sections, passed) : planTasks(sections);
  // Other boxes are mostly a closing checklist, so the last story to run is shown them. Spec Kit's are its own paperwork.
  const checklist = otherBoxes.length > 0 ? { checklist: otherBoxes.map(labelOf) } : {};
  const closing = isSpecKit ? undefined : drafts.findLast(({ fields }) => !fields.passes);
  if (closing) Object.assign(closing.fields, checklist);
  const stories = drafts.map(({ fields, criteria }, index) => ({
    ...fields,
    dependsOn: byPosition(fields.dependsOn, drafts),
    priority: index + 1,
    acceptanceCriteria: criteria.map(({ text }) => text),
  }));
  const lineOf = ([, index, field, item]: DataPath): number => {
    const draft = drafts[Number(index)];
    return (field === "acceptanceCriteria" ? draft?.criteria[Number(item)]?.line : undefined) ?? draft?.line ?? 1;
  };
  return {
    value: {
      ...headOf(sections, drafts),
      ...(!closing && checklist),
      userStories: stories,
    },
    notices: [...notices, ...otherBoxNotices(source, otherBoxes)],
    spanOf: (path) => source.spanOfLine(lineOf(path)),
    settled: isSpecKit,
  };
}

function planPhases(sections: readonly Section[], passed: readonly Story[]): Plan {
  const otherBoxesIn = (items: readonly Item[]): Item[] =>
    items.flatMap((item) => (isSpecKitTask(item) ? [] : [...(item.box ? [item] : []), ...otherBoxesIn(item.children)]));
  return {
    drafts: draftPhases(sections, passed),
    otherBoxes: sections.flatMap(({ items }) => otherBoxesIn(items)),
  };
}

function planTasks(sections: readonly Section[]): Plan {
  const lists: { section: Section; tasks: Item[]; covers: Section[] }[] = [];
  for (let index = 0, section = sections[0]; section; section = sections[index]) {
    let end = index + 1;
    while ((sections[end]?.level ?? 0) > section.level) end++;
    const covers = sections.slice(index, end);
    const whole = section.level > 1 ? headingTask(section, covers) : undefined;
    if (whole) lists.push({ section: section.parent ?? section, tasks: [whole], covers });
    else lists.push({ section, tasks: tasksOf(section), covers: [] });
    index = whole ? end : index + 1;
  }
  // Where most tasks are numbered, a section with none of them holds some other checklist.
  const all = lists.flatMap(({ tasks }) => tasks);
  const numbered = all.filter(({ id }) => id).length;
  const isTaskList = ({ tasks }: { tasks: Item[] }): boolean =>
    numbered * 2 <= all.length || tasks.some(({ id }) => id);
  return {
    drafts: lists
      .filter(isTaskList)
      .flatMap(({ section, tasks, covers }) => tasks.map((task) => draftTask(task, section, covers))),
    otherBoxes: lists
      .filter((list) => !isTaskList(list))
      .flatMap(({ tasks }) => descendants(tasks).filter(({ box }) => box)),
  };
}

/** In a list without numbers, "Depends on: 2" means its second task. */
function byPosition(names: unknown, drafts: readonly Draft[]): unknown[] {
  return [names ?? []].flat().map((name) => {
    const fields = drafts[Number(name) - 1]?.fields;
    return fields && fields.id === undefined ? fields.title : name;
  });
}

function otherBoxNotices(source: Source, otherBoxes: readonly Item[]): Notice[] {
  const [first] = otherBoxes;
  if (!first) return [];
  const message = `The tasks are numbered, so ${count(otherBoxes.length, "box", "boxes")} without a number, from here on, gave no story. The agent is shown them.`;
  return [{ message, span: source.spanOfLine(first.line) }];
}
