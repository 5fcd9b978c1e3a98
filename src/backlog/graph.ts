import TinyQueue from "tinyqueue";
import { isOpen, type Story } from "./model.ts";

/** Every story after its dependencies. Otherwise by priority, then in file order. Stories in or behind a cycle are left out. */
export function topologicalOrder(stories: readonly Story[]): Story[] {
  const dependents = dependentsOf(stories);
  const place = new Map(stories.map((story, index) => [story, index]));
  const unmet = new Map(stories.map((story) => [story, story.dependsOn.filter((id) => dependents.has(id)).length]));
  const ready = new TinyQueue(
    stories.filter((story) => unmet.get(story) === 0),
    (a, b) => (a.priority === b.priority ? (place.get(a) ?? 0) - (place.get(b) ?? 0) : a.priority - b.priority),
  );
  const order: Story[] = [];
  for (let next = ready.pop(); next; next = ready.pop()) {
    order.push(next);
    for (const dependent of dependents.get(next.id) ?? []) {
      const left = (unmet.get(dependent) ?? 0) - 1;
      unmet.set(dependent, left);
      if (left === 0) ready.push(dependent);
    }
  }
  return order;
}

/** The longest chain of open stories that starts at each id, itself included. 0 for a story that passed or was skipped. */
export function chainLengths(stories: readonly Story[]): Map<string, number> {
  const lengths = new Map(stories.map(({ id }) => [id, 0]));
  const longestAfter = new Map<string, number>();
  for (const story of topologicalOrder(stories).reverse()) {
    if (!isOpen(story)) continue;
    const length = 1 + (longestAfter.get(story.id) ?? 0);
    lengths.set(story.id, length);
    for (const id of story.dependsOn) longestAfter.set(id, Math.max(length, longestAfter.get(id) ?? 0));
  }
  return lengths;
}

/**
 * The parallel group that each id runs in. A story with none goes with the one before it, and none runs in a later
 * group than an open story that needs it.
 */
export function parallelGroups(stories: readonly Story[]): Map<string, number> {
  let last = stories.find(({ parallelGroup }) => parallelGroup !== undefined)?.parallelGroup;
  if (last === undefined) return new Map();
  const groups = new Map<string, number>();
  for (const { id, parallelGroup } of stories) {
    last = parallelGroup ?? last;
    groups.set(id, last);
  }
  for (const { id, dependsOn } of topologicalOrder(stories).reverse().filter(isOpen))
    for (const need of dependsOn) groups.set(need, Math.min(groups.get(need) ?? 0, groups.get(id) ?? 0));
  return groups;
}

/** Dependency cycles that share no story. Each story in one depends on the next, and the last on the first. */
export function findCycles(stories: readonly Story[]): Story[][] {
  const byId = new Map(stories.toReversed().map((story) => [story.id, story]));
  const finished = new Set<Story>();
  const reported = new Set<Story>();
  const cycles: Story[][] = [];
  for (const start of stories) {
    const trail = [{ story: start, followed: 0 }];
    const depthOf = new Map([[start, 0]]);
    for (let step = trail.at(-1); step && !finished.has(start); step = trail.at(-1)) {
      const id = step.story.dependsOn[step.followed++];
      const next = id === undefined ? undefined : byId.get(id);
      if (id === undefined) {
        finished.add(step.story);
        trail.pop();
      } else if (next && !finished.has(next) && !depthOf.has(next)) {
        depthOf.set(next, trail.push({ story: next, followed: 0 }) - 1);
      } else if (next && !finished.has(next) && !reported.has(next) && !reported.has(step.story)) {
        const cycle = trail.slice(depthOf.get(next)).map(({ story }) => story);
        if (cycle.some((story) => reported.has(story))) continue;
        for (const story of cycle) reported.add(story);
        cycles.push(cycle);
      }
    }
  }
  return cycles;
}

export function dependentsOf(stories: readonly Story[]): Map<string, Story[]> {
  const dependents = new Map<string, Story[]>(stories.map(({ id }) => [id, []]));
  for (const story of stories) for (const id of story.dependsOn) dependents.get(id)?.push(story);
  return dependents;
}
