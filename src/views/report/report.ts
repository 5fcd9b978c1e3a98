import type { DecisionRow } from "../../context/decisions.ts";
import type { Overview } from "../../feature/overview.ts";
import type { Metrics } from "../../journal/metrics.ts";
import type { RequirementTrace } from "../../spec/requirement-trace.ts";
import type { Timeline } from "./timeline.ts";

/** All that the page and the pull request body are made from. In a fresh clone, `metrics` and `timeline` are empty. */
export interface Report extends Overview {
  /** No gate has run on the code as it is now. */
  isUnchecked: boolean;
  /** The stories that lie before the start of the last review. */
  unreviewed: string[];
  /** Each story's commits since it was last reverted, oldest first. A story that was reverted and not built again has none. */
  commits: Map<string, string[]>;
  decisions: DecisionRow[];
  requirements: RequirementTrace[];
  metrics: Metrics;
  timeline: Timeline;
  /** The share of the window at which a session is rotated. */
  rotateAt: number;
}

export function isReverted({ commits }: Report, storyId: string): boolean {
  return commits.get(storyId)?.length === 0;
}
