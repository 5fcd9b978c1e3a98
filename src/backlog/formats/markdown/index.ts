import type { DataPath, Notice, Source } from "../../../system/source.ts";
import { count } from "../../../system/text.ts";
import type { Fields } from "../../fields/names.ts";
import type { Story } from "../../model.ts";
import { checkStoryCount } from "../../reading.ts";
import type { FormatData } from "../syntax.ts";
import type { Draft } from "./draft.ts";
import { descendants, type Item, labelOf, readOutline, type Section } from "./outline.ts";
import { draftPhases, isSpecKitTask } from "./phases.ts";
import { draftTask, headingTask, tasksOf } from "./tasks.ts";

interface Plan {
  drafts: Draft[];
  /** Boxes that are no tasks. */
  strays: Item[];
  /** The sections that gave no story. */
  unused: Section[];
}

const TITLE_PREFIX = /^(tasks|implementation plan|implementation tasks|prd|plan|to ?do)\s*(:|[-–—] |$)\s*/i;
const OVERVIEW = /^(overview|introduction|summary|goals?|context)$/i;

/** Spec Kit's and Kiro's tasks.md, and plain checklists. The order of the tasks becomes their priority. */
export function readMarkdown(source: Source, passed: readonly Story[]): FormatData {
  checkStoryCount(source, source.text.match(/^[-*+] \[[ xX-]\] (?!\W*(T\d|\d+\.\d))/gm)?.length ?? 0);
  const sections = readOutline(source);
  const boxes = sections.flatMap(({ items }) => descendants(items)).filter(({ box }) => box);
  const numbered = boxes.filter(isSpecKitTask).length;
  const isSpecKit = numbered > 1 || (numbered === 1 && boxes.length <= 2);
  const { drafts, strays, unused } = isSpecKit ? planPhases(sections, passed) : planTasks(sections);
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
      ...headOf(sections, unused),
      ...(strays.length > 0 && { checklist: strays.map(labelOf) }),
      userStories: stories,
    },
    notices: strayNotices(source, strays),
    spanOf: (path) => source.spanOfLine(lineOf(path)),
    settled: isSpecKit,
  };
}

function planPhases(sections: readonly Section[], passed: readonly Story[]): Plan {
  const straysIn = (items: readonly Item[]): Item[] =>
    items.flatMap((item) => (isSpecKitTask(item) ? [] : [...(item.box ? [item] : []), ...straysIn(item.children)]));
  const used = new Set(
    sections
      .filter(({ items }) => descendants(items).some(isSpecKitTask))
      .flatMap((section) => [section, section.parent]),
  );
  return {
    drafts: draftPhases(sections, passed),
    strays: sections.flatMap(({ items }) => straysIn(items)),
    unused: sections.filter((section) => !used.has(section)),
  };
}

function planTasks(sections: readonly Section[]): Plan {
  const lists: { section: Section; tasks: Item[] }[] = [];
  for (let index = 0, section = sections[0]; section; section = sections[index]) {
    let end = index + 1;
    while ((sections[end]?.level ?? 0) > section.level) end++;
    const whole = section.level > 1 ? headingTask(section, sections.slice(index, end)) : undefined;
    lists.push(whole ? { section: section.parent ?? section, tasks: [whole] } : { section, tasks: tasksOf(section) });
    index = whole ? end : index + 1;
  }
  // Where most tasks are numbered, a section with none of them holds some other checklist.
  const all = lists.flatMap(({ tasks }) => tasks);
  const numbered = all.filter(({ id }) => id).length;
  const isTaskList = ({ tasks }: { tasks: Item[] }): boolean => numbered * 2 < all.length || tasks.some(({ id }) => id);
  return {
    drafts: lists.filter(isTaskList).flatMap(({ section, tasks }) => tasks.map((task) => draftTask(task, section))),
    strays: lists
      .filter((list) => !isTaskList(list))
      .flatMap(({ tasks }) => descendants(tasks).filter(({ box }) => box)),
    unused: lists.filter(({ tasks }) => tasks.length === 0).map(({ section }) => section),
  };
}

function headOf(sections: readonly Section[], unused: readonly Section[]): Fields {
  const title = sections[1]?.level === 1 ? sections[1] : undefined;
  const under = (heading: RegExp): Section[] => unused.filter((section) => heading.test(section.heading));
  const bulletsUnder = (heading: RegExp): string[] =>
    under(heading).flatMap(({ items }) => descendants(items).map(labelOf));
  return {
    project: title?.heading.replace(TITLE_PREFIX, ""),
    description: [sections[0], title, ...under(OVERVIEW)]
      .flatMap((section) => section?.prose ?? [])
      .concat(bulletsUnder(OVERVIEW))
      .join("\n\n"),
    constraints: bulletsUnder(/^constraints$/i),
    outOfScope: bulletsUnder(/^(out of scope|non-?goals)\b/i),
  };
}

/** In a list without numbers, "Depends on: 2" means its second task. */
function byPosition(names: unknown, drafts: readonly Draft[]): unknown[] {
  return [names ?? []].flat().map((name) => {
    const fields = drafts[Number(name) - 1]?.fields;
    return fields && fields.id === undefined ? fields.title : name;
  });
}

function strayNotices(source: Source, strays: readonly Item[]): Notice[] {
  const [first] = strays;
  if (!first) return [];
  const message = `The tasks are numbered, so ${count(strays.length, "box", "boxes")} without a number, from here on, gave no story. The agent is shown them.`;
  return [{ message, span: source.spanOfLine(first.line) }];
}
