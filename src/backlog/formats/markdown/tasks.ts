import { oneLine } from "../../../text/format.ts";
import { titleFrom } from "../../fields/story.ts";
import {
  bulletsOf,
  type Draft,
  descendants,
  detailsOf,
  type Item,
  labelOf,
  outermostTasks,
  readItem,
  type Section,
} from "./outline.ts";

const STORY_HEADING =
  /^(?:(?:user )?story |task )?(?<id>[A-Z]+-\d+[a-z]?|(?<=(?:story|task) )\d+(?:\.\d+)*)(?:[:.]| [–—-])\s+(?<title>.+)/i;
// A spec's "FR-1: …" is no story, so a heading with no box in or under it has to say that it is one.
const SAYS_STORY = /^(US-|(user )?story\b|task\b)/i;
const DEPENDS = /^[*_]*(?:depends on|dependencies|blocked by)[*_]*:[*_]*\s*(.+?)[._]*$/i;
const REFERENCE = /^[*_]*(requirements?|validates|leverage|files?|prompt|purpose)[*_]*:/i;

/** The tasks of a section. Where a list is flat, 2.1 still goes under 2. */
export function tasksOf(section: Section): Item[] {
  const tasks: Item[] = [];
  for (const task of outermostTasks(section.items)) {
    const last = tasks.at(-1);
    if (last?.id && task.id?.startsWith(`${last.id}.`)) last.children.push(task);
    else tasks.push({ ...task, children: [...task.children] });
  }
  return tasks;
}

/** A heading such as "US-001: Export" or "[ ] Export" as a task, with all that stands under it. */
export function headingTask({ heading, line }: Section, within: readonly Section[]): Item | undefined {
  const { text, box, id } = readItem(heading.replace(/^[-*] /, ""));
  const named = STORY_HEADING.exec(text)?.groups;
  if (!box && !named) return undefined;
  const children = within.flatMap(({ items }) => items);
  const boxes = descendants(children).flatMap((item) => item.box ?? []);
  if (!box && boxes.length === 0 && !SAYS_STORY.test(text)) return undefined;
  const done = box?.done ?? (boxes.length > 0 && boxes.every((each) => each.done));
  const prose = within.flatMap((section) => section.prose);
  return { line, text: named?.title ?? text, id: named?.id ?? id, box: { done, optional: false }, prose, children };
}

/** One task as a story. Its open subtasks, else its bullets, else its own words are the criteria. */
export function draftTask(task: Item, section: Section, covers: readonly Section[]): Draft {
  const subtasks = outermostTasks(task.children);
  const passes = isFinished(task);
  const optional = subtasks.filter((each) => each.box?.optional && !each.box.done);
  const finished = passes ? [] : subtasks.filter(isFinished);
  const needed = subtasks.filter((each) => !optional.includes(each) && !finished.includes(each));
  const bullets = bulletsOf(task.children);
  const statements =
    subtasks.length > 0 ? needed : bullets.filter(({ text }) => !DEPENDS.test(text) && !REFERENCE.test(text));
  const remarks = bullets.filter((bullet) => !statements.includes(bullet) && !DEPENDS.test(bullet.text));
  const title = titleFrom(task.text.replace(/^\*\*([^*]+)\*\*/, "$1"));
  const lines = [...bullets.map(({ text }) => text), ...task.prose.flatMap((paragraph) => paragraph.split("\n"))];
  return {
    line: task.line,
    covers,
    criteria:
      statements.length > 0
        ? statements.map((each) => ({ text: labelOf(each), line: each.line }))
        : [{ text: task.text, line: task.line }],
    fields: {
      id: task.id,
      title,
      description: [...(title.endsWith("…") ? [task.text] : []), ...task.prose].join("\n\n"),
      dependsOn: lines.flatMap((line) => DEPENDS.exec(line)?.[1]?.split(/\s*,\s*/) ?? []),
      implementationNotes: [
        ...remarks.map(labelOf),
        ...bullets.flatMap(({ prose }) => prose),
        ...needed.flatMap((each) => detailsOf(each).map((detail) => `${each.id ?? oneLine(each.text, 40)}: ${detail}`)),
      ],
      passes,
      ...(section.level > 1 && !/^(tasks|to ?do|user stories)$/i.test(section.heading) && { section: section.heading }),
      ...(finished.length > 0 && { finishedSubtasks: finished.map(inFull) }),
      ...(optional.length > 0 && { optionalSubtasks: optional.map(inFull) }),
    },
  };
}

/** Kiro's optional tasks, `[ ]*`, keep nothing open. */
function isFinished(task: Item): boolean {
  return task.box?.done === true && descendants(task.children).every(({ box }) => !box || box.done || box.optional);
}

function inFull(task: Item): string {
  return [labelOf(task), ...detailsOf(task)].join("; ");
}
