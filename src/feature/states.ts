import { topologicalOrder } from "../backlog/graph.ts";
import type { Story } from "../backlog/model.ts";
import type { History } from "../journal/history.ts";
import { declaresNoDependency, prerequisitesIn } from "./schedule.ts";

export type StoryState = "passed" | "ready" | "running" | "pending" | "failed" | "skipped" | "blocked" | "waiting";

export interface StoryStatus {
  state: StoryState;
  /** For a story that is pending or blocked, the one that it is behind. */
  behind?: string;
  /** It was skipped, or depends on one that was. */
  leftOut: boolean;
}

/** Where each story stands. `liveRun` is the id of the run that is at work now, if any. */
export function statuses(stories: readonly Story[], history: History, liveRun?: string): Map<string, StoryStatus> {
  const result = new Map<string, StoryStatus>();
  const prerequisites = prerequisitesIn(stories);
  const ownState = ({ id, passes, skipped }: Story): StoryState | undefined => {
    if (passes || skipped) return passes ? "passed" : "skipped";
    const { stop, startedIn } = history.story(id);
    if (liveRun !== undefined && startedIn === liveRun) return "running";
    return stop && (stop.event === "story_failed" ? "failed" : "waiting");
  };
  const stopped = declaresNoDependency(stories)
    ? stories.filter((story) => ["failed", "waiting"].includes(ownState(story) ?? ""))
    : [];
  const holder = stopped.reduce<Story | undefined>(
    (first, story) => (first && first.priority <= story.priority ? first : story),
    undefined,
  );

  const menders = stories.filter(({ addedBy }) => addedBy === "baseline");
  for (const story of [...(holder ? [holder] : []), ...menders, ...topologicalOrder([...stories])]) {
    const own = ownState(story);
    const ahead = [...prerequisites(story), ...(holder && holder.priority < story.priority ? [holder.id] : [])];
    const firstIn = (...states: StoryState[]): string | undefined =>
      ahead.find((id) => states.includes(result.get(id)?.state ?? "passed"));
    const blocker = firstIn("failed", "skipped", "blocked");
    const behind = blocker ?? firstIn("ready", "running", "pending", "waiting");
    const leftOut = own === "skipped" || (own !== "passed" && ahead.some((id) => result.get(id)?.leftOut));
    if (own) result.set(story.id, { state: own, leftOut });
    else
      result.set(story.id, {
        state: behind === undefined ? "ready" : blocker === undefined ? "pending" : "blocked",
        behind,
        leftOut,
      });
  }
  return result;
}

export function isSettled({ state, leftOut }: StoryStatus): boolean {
  return state === "passed" || leftOut;
}
