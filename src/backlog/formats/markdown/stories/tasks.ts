import { oneLine } from "../../../../text/format.ts";
import { titleFrom } from "../../../fields/story.ts";
import { findCriteria, isProcedure, NO_CRITERIA } from "../../../prose/criteria.ts";
import { dependenciesIn, isFact, statusIn } from "../../../prose/facts.ts";
import type { Line } from "../../../prose/lines.ts";
import { namesFile } from "../../../prose/split.ts";
import type { Asides } from "../asides.ts";
import { criterionOf, type Draft } from "../draft.ts";
import { bulletsOf, descendants, detailsOf, type Item, labelOf, outermostTasks, type Section } from "../outline.ts";
import { progressFields } from "../progress.ts";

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

/** One box as a story. Its criteria are those that it lists and its open subtasks, else its bullets, else its own words. */
export function draftTask(task: Item, section: Section, lines: readonly Line[], asides: Asides): Draft {
  const isCriterion = ({ line }: Item): boolean => (asides.over(line, "criteria", "checks")?.number ?? 0) > task.line;
  const subtasks = outermostTasks(task.children).filter((each) => !isCriterion(each));
  const own = ownLines(task, subtasks, lines);
  const listed = findCriteria(own).flatMap(({ criteria }) => criteria);
  const used = new Set(listed.flatMap((each) => each.lines.map(({ number }) => number)));
  const isTicked = isFinished(task);
  const optional = subtasks.filter((each) => isOptional(each) && !each.box?.done);
  const finished = isTicked ? [] : subtasks.filter(isFinished);
  const needed = subtasks.filter((each) => !optional.includes(each) && !finished.includes(each));
  const bullets = bulletsOf(task.children).filter(({ line }) => !used.has(line));
  const asksFor = (item: Item): boolean => {
    const line = lines[item.line - 1];
    const isHeading = item.children.length > 0 && /:[*_]*$/.test(item.text);
    const isAside = (asides.over(item.line, ...NO_CRITERIA)?.number ?? 0) > task.line;
    return line !== undefined && !isFact(line) && !isProcedure(line) && !isHeading && !isAside && !namesFile(item.text);
  };
  const statements = (subtasks.length > 0 || listed.length > 0 ? needed : bullets).filter(asksFor);
  const criteria = [
    ...listed.map(criterionOf),
    ...statements.map((each) => ({ text: labelOf(each), line: each.line })),
  ];
  const isRead = (item: Item): boolean => {
    const line = lines[item.line - 1];
    return line !== undefined && isFact(line, ["status", "dependencies", "criteria", "checks"]);
  };
  const title = titleFrom(task.text.replace(/^\*\*([^*]+)\*\*/, "$1"));
  return {
    line: task.line,
    places: [section],
    covers: [],
    criteria: criteria.length > 0 ? criteria : [{ text: task.text, line: task.line }],
    fields: {
      id: task.id,
      title,
      description: [...(title.endsWith("…") ? [task.text] : []), ...task.prose].join("\n\n"),
      dependsOn: dependenciesIn(own, /^\W*prereq/i),
      implementationNotes: [
        ...[...bullets, ...needed].filter((each) => !statements.includes(each) && !isRead(each)).map(labelOf),
        ...bullets.flatMap(({ prose }) => prose),
        ...needed.flatMap((each) => detailsOf(each).map((detail) => `${each.id ?? oneLine(each.text, 40)}: ${detail}`)),
      ],
      ...progressFields(isTicked, isTicked ? undefined : (statusIn(own) ?? task.status)),
      ...sectionField(section),
      ...(finished.length > 0 && { finishedSubtasks: finished.map(inFull) }),
      ...(optional.length > 0 && { optionalSubtasks: optional.map(inFull) }),
    },
  };

  // A subtask that alone is put off does not hold its task up.
  function isOptional({ box, status }: Item): boolean {
    return box?.optional === true || status !== task.status;
  }
}

export function sectionField({ level, heading }: Section): { section?: string } {
  return level > 1 && !/^(tasks|to ?do|user stories)$/i.test(heading) ? { section: heading } : {};
}

/** What stands under a task, and under none of its subtasks. A title at the margin belongs to the section. */
function ownLines(task: Item, subtasks: readonly Item[], lines: readonly Line[]): Line[] {
  const starts = [task.line, ...subtasks.map(({ end }) => end)];
  const margin = lines[task.line - 1]?.depth ?? 0;
  return starts
    .flatMap((start, index) => lines.slice(start, Math.min(task.end, (subtasks[index]?.line ?? task.end + 1) - 1)))
    .filter(({ kind, depth }) => depth > margin || kind === "blank" || kind === "code");
}

/** Kiro's optional tasks, `[ ]*`, keep nothing open. */
function isFinished(task: Item): boolean {
  const isSettled = ({ box, status }: Item): boolean => !box || box.done || box.optional || status !== task.status;
  return task.box?.done === true && descendants(task.children).every(isSettled);
}

function inFull(task: Item): string {
  return [labelOf(task), ...detailsOf(task)].join("; ");
}
