import type { DataPath } from "../parse/source.ts";
import { suggest } from "../text/suggest.ts";
import { resolveDependencies, type UnknownDependency } from "./dependencies.ts";
import { type Entry, pathOf } from "./fields/story.ts";
import { findCycles } from "./graph.ts";

/** Why a backlog's stories cannot be put in order. */
export interface GraphFault {
  rule: "no-stories" | "duplicate-id" | "unknown-dependency" | "dependency-cycle";
  /** The story's id. */
  story?: string;
  problem: string;
  remedy: string;
  path: DataPath;
}

// Each suggestion compares with every id.
const MOST_SUGGESTIONS = 20;
const LONGEST_CYCLE_SHOWN = 12;

/** Resolves the dependencies, and gives what is wrong with them. */
export function findGraphFaults(entries: readonly Entry[], listPath: DataPath): GraphFault[] {
  if (entries.length === 0) return [noStories(listPath)];
  const ids = entries.map(({ story }) => story.id);
  const unknown = resolveDependencies(entries).map((dependency, index) =>
    unknownDependency(dependency, index < MOST_SUGGESTIONS ? ids : []),
  );
  return [...duplicatesOf(entries).map(duplicateId), ...unknown, ...cycleFaults(entries)];
}

/** Every story whose id an earlier one has. */
export function duplicatesOf(entries: readonly Entry[]): Entry[] {
  const first = new Map(entries.toReversed().map((entry) => [entry.story.id, entry]));
  return entries.filter((entry) => first.get(entry.story.id) !== entry);
}

export function cycleFaults(entries: readonly Entry[]): GraphFault[] {
  const cycles = new Map(findCycles(entries.map(({ story }) => story)).map((cycle) => [cycle[0], cycle]));
  return entries.flatMap((entry) => {
    const ids = cycles.get(entry.story)?.map(({ id }) => id);
    if (!ids) return [];
    const { id } = entry.story;
    const shown = ids.length > LONGEST_CYCLE_SHOWN ? [...ids.slice(0, LONGEST_CYCLE_SHOWN - 2), "…", ids.at(-1)] : ids;
    return {
      rule: "dependency-cycle",
      story: id,
      problem:
        ids.length === 1
          ? `Story ${id} depends on itself.`
          : `These stories depend on each other in a cycle: ${[...shown, id].join(" → ")}.`,
      remedy: ids.length === 1 ? "Remove that dependency." : "Remove one of these dependencies.",
      path: pathOf(entry, "dependsOn"),
    };
  });
}

export function noStories(path: DataPath): GraphFault {
  return {
    rule: "no-stories",
    problem: "The backlog has no stories.",
    remedy: 'Add one, such as { "id": "US-001", "title": "Export as CSV" }.',
    path,
  };
}

function duplicateId(entry: Entry): GraphFault {
  const { id } = entry.story;
  return {
    rule: "duplicate-id",
    story: id,
    problem: `Two stories have the id ${id}.`,
    remedy: "Give this one an id of its own.",
    path: pathOf(entry, "id"),
  };
}

function unknownDependency({ entry, name, item }: UnknownDependency, ids: readonly string[]): GraphFault {
  const { id } = entry.story;
  const others = ids.filter((other) => other !== id);
  const meant = suggest(name, others);
  return {
    rule: "unknown-dependency",
    story: id,
    problem: `Story ${id} depends on ${name}, and no story has that id.`,
    remedy: `${meant ? `Did you mean ${meant}? ` : ""}Correct the id, or remove it from the list.`,
    path: pathOf(entry, "dependsOn", item),
  };
}
