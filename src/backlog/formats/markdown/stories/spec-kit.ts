import type { Story } from "../../../model.ts";
import type { Draft } from "../draft.ts";
import { descendants, detailsOf, type Item, labelOf, type Section, textOf } from "../outline.ts";
import { progressFields } from "../progress.ts";
import { isUntitled, topicSection } from "./phases.ts";
import { JOINED_BY } from "./tests-first.ts";

interface Group {
  phase: Section;
  places: Set<Section>;
  tasks: Item[];
  passes: boolean;
  /** The story that its tasks passed in. */
  earlier?: Story;
}

const PART_OF_PHASE = /^\W*(tests?|implementation)\b|\btests? (for|first)\b/i;

export function isSpecKitTask(item: Item): boolean {
  return item.box !== undefined && /^T\d/i.test(item.id ?? "");
}

/** Spec Kit's tasks are too small to stand alone, so a section is a story. Its finished tasks make one of their own. */
export function draftSpecKit(sections: readonly Section[], passed: readonly Story[]): Draft[] {
  const passedIn = indexPassedTasks(passed);
  const groups = new Map<string, Group>();
  for (const section of sections) {
    const phase = phaseOf(section);
    for (const task of descendants(section.items).filter(isSpecKitTask)) {
      const keys = [
        labelOf(task),
        ...[titleOf(phase), topicSection(phase).heading].map((title) => `${title}\n${task.text}`),
      ];
      const earlier = keys.map((key) => passedIn.get(key)).find(Boolean);
      const passes = earlier !== undefined || task.box?.done === true;
      const key = JSON.stringify(
        earlier?.id ?? [isUntitled(phase) ? task.line : phase.line, passes, !passes && task.status],
      );
      const group = groups.get(key) ?? { phase, places: new Set(), tasks: [], passes, earlier };
      groups.set(key, group);
      group.places.add(section);
      group.tasks.push(task);
    }
  }
  return [...groups.values()].map(draftOf);
}

function draftOf({ phase, places, tasks, passes, earlier }: Group): Draft {
  const [first] = tasks;
  const phases = [...new Set([...places].map(phaseOf))];
  const title = isUntitled(phase) ? (first?.text.replace(/^(\[\w+\] )+/, "") ?? "") : titleOf(phase);
  return {
    line: first?.line ?? phase.line,
    places: [...places],
    covers: phases.filter((each) => !isUntitled(each)),
    criteria: tasks.map((task) => ({ text: labelOf(task), line: task.line })),
    fields: {
      id: first?.id,
      title: earlier && phases.length > 1 ? earlier.title : title,
      description: isUntitled(phase) ? "" : textOf(phase),
      dependsOn: [],
      implementationNotes: tasks.flatMap((task) => detailsOf(task).map((detail) => `${task.id}: ${detail}`)),
      ...progressFields(passes, passes ? undefined : first?.status),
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

/** The story that each task passed in: by its number and text, and, since tasks get renumbered, by its section and text. */
function indexPassedTasks(passed: readonly Story[]): Map<string, Story> {
  return new Map(
    passed.flatMap((story) =>
      story.acceptanceCriteria.flatMap(({ text }) => {
        const titles = [story.title, ...story.title.split(JOINED_BY)];
        return [text, ...titles.map((title) => `${title}\n${text.replace(/^\S+ /, "")}`)].map(
          (key) => [key, story] as const,
        );
      }),
    ),
  );
}
