import type { Story } from "../../model.ts";
import { type Draft, descendants, detailsOf, type Item, labelOf, type Section, textOf } from "./outline.ts";

// Spec Kit has tests written first, and failing. Alone they could never pass a gate.
const PART_OF_PHASE = /^\W*(tests?|implementation)\b|\btests? (for|first)\b/i;

export function isSpecKitTask(item: Item): boolean {
  return item.box !== undefined && /^T\d/.test(item.id ?? "");
}

/** Spec Kit's tasks are too small to stand alone, so a section is a story. Its finished tasks make one of their own. */
export function draftPhases(sections: readonly Section[], passed: readonly Story[]): Draft[] {
  const passedIn = indexPassedTasks(passed);
  const groups = new Map<string, { phase: Section; tasks: Item[]; passes: boolean }>();
  for (const section of sections) {
    const phase = phaseOf(section);
    for (const task of descendants(section.items).filter(isSpecKitTask)) {
      const earlier = passedIn.get(labelOf(task)) ?? passedIn.get(`${titleOf(phase)}\n${task.text}`);
      const passes = earlier !== undefined || task.box?.done === true;
      const key = JSON.stringify([isUntitled(phase) ? task.line : phase.line, passes, earlier]);
      const group = groups.get(key) ?? { phase, tasks: [], passes };
      groups.set(key, group);
      group.tasks.push(task);
    }
  }
  return [...groups.values()].map(({ phase, tasks, passes }) => draftOf(phase, tasks, passes));
}

function draftOf(phase: Section, tasks: Item[], passes: boolean): Draft {
  return {
    line: tasks[0]?.line ?? phase.line,
    covers: isUntitled(phase) ? [] : [phase],
    criteria: tasks.map((task) => ({ text: labelOf(task), line: task.line })),
    fields: {
      id: tasks[0]?.id,
      title: isUntitled(phase) ? tasks[0]?.text.replace(/^(\[\w+\] )+/, "") : titleOf(phase),
      description: isUntitled(phase) ? "" : textOf(phase),
      implementationNotes: tasks.flatMap((task) => detailsOf(task).map((detail) => `${task.id}: ${detail}`)),
      passes,
    },
  };
}

function phaseOf(section: Section): Section {
  const { parent, heading } = section;
  return parent && !isUntitled(parent) && PART_OF_PHASE.test(heading) ? parent : section;
}

function titleOf({ heading, parent }: Section): string {
  return parent && !isUntitled(parent) ? `${parent.heading} / ${heading}` : heading;
}

function isUntitled({ level, heading }: Section): boolean {
  return level <= 1 || /^(tasks|to ?do)$/i.test(heading);
}

/** The story that each task passed in: by its number and text, and, since tasks get renumbered, by its section and text. */
function indexPassedTasks(passed: readonly Story[]): Map<string, string> {
  return new Map(
    passed.flatMap(({ id, title, acceptanceCriteria }) =>
      acceptanceCriteria.flatMap(({ text }) =>
        [text, `${title}\n${text.replace(/^\S+ /, "")}`].map((key) => [key, id] as const),
      ),
    ),
  );
}
