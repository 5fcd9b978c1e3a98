import { resolveDependencies } from "../dependencies.ts";
import { cycleFaults, duplicatesOf, type GraphFault, noStories } from "../faults.ts";
import { pathOf } from "../fields/story.ts";
import { note } from "../reading.ts";
import type { ForeignReading } from "./read.ts";

/**
 * Gives every story an id of its own, and drops the dependencies that name nothing. Returns what it cannot mend.
 * A generated id is none of those that are `reserved`.
 */
export function repair(reading: ForeignReading, reserved: readonly string[] = []): GraphFault[] {
  const { entries, leftOut } = reading;
  if (entries.length === 0)
    return [
      {
        ...noStories(reading.listPath),
        problem: `The file has no stories but those that were left out${leftOut.length > 0 ? `: ${leftOut.join("; ")}` : ""}.`,
      },
    ];
  const freshId = createIdSource([...reserved, ...entries.map(({ story }) => story.id)]);
  for (const { story } of entries) story.id ||= freshId("US-", 1, 3);
  const renamedId = createIdSource(entries.map(({ story }) => story.id));
  for (const entry of duplicatesOf(entries)) {
    const { id } = entry.story;
    entry.story.id = renamedId(`${id}-`, 2, 1);
    note(reading, pathOf(entry, "id"), `The id ${id} is used more than once. This story is now ${entry.story.id}.`);
  }
  for (const { entry, name, item } of resolveDependencies(entries)) {
    note(
      reading,
      pathOf(entry, "dependsOn", item),
      `Story ${entry.story.id} depends on ${name}, which is not among the stories. That dependency is dropped.`,
    );
  }
  for (const entry of entries.filter(({ story }) => story.dependsOn.includes(story.id))) {
    const { story } = entry;
    story.dependsOn = story.dependsOn.filter((id) => id !== story.id);
    note(
      reading,
      pathOf(entry, "dependsOn"),
      `Story ${story.id} depends on itself or on its own subtask. That dependency is dropped.`,
    );
  }
  return cycleFaults(entries);
}

/** Numbers ids by prefix, passing over those that are taken. */
function createIdSource(ids: readonly string[]): (prefix: string, first: number, digits: number) => string {
  const taken = new Set(ids);
  const next = new Map<string, number>();
  return (prefix, first, digits) => {
    for (let number = next.get(prefix) ?? first; ; number++) {
      const id = prefix + String(number).padStart(digits, "0");
      if (taken.has(id)) continue;
      taken.add(id);
      next.set(prefix, number + 1);
      return id;
    }
  };
}
