import type { DecisionRow } from "../../context/decisions.ts";
import type { Overview } from "../../feature/overview.ts";
import type { Metrics } from "../../journal/metrics.ts";
import type { RequirementTrace } from "../../spec/requirement-trace.ts";
import type { Course } from "./timeline.ts";

/** All that the page and the pull request body are made from. In a fresh clone, `metrics` and `course` are empty. */
export interface Report extends Overview {
  decisions: DecisionRow[];
  requirements: RequirementTrace[];
  metrics: Metrics;
  course: Course;
  /** The share of the window at which a session is rotated. */
  rotateAt: number;
}
