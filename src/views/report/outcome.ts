import type { StoryOverview } from "../../feature/overview.ts";
import { isSettled } from "../../feature/states.ts";
import { count, shortList } from "../../text/format.ts";
import { suggest } from "../suggest.ts";
import { type TrackedFinding, trackFindings } from "./findings.ts";
import { type Need, needsOf } from "./needs.ts";
import { isReverted, type Report } from "./report.ts";

/** A sentence, or the label of the stories that it holds for. */
export interface Caveat {
  text: string;
  storyIds?: string[];
}

export interface Outcome {
  verdict: string;
  tone: "good" | "warn" | "bad";
  headline: string;
  needs: Need[];
  /** What else makes the result less than it seems, gravest first. */
  caveats: Caveat[];
  findings: TrackedFinding[];
}

const REVIEW = {
  clean: "the review is clean",
  findings: "the review left findings",
  outdated: "the branch has changed since its review",
  unfinished: "the review is unfinished",
  none: "no review is on record",
} as const;

export const MOST_NAMED = 12;

export function outcomeOf(report: Report): Outcome {
  const { stories, review } = report;
  const passed = stories.filter(({ state }) => state === "passed");
  const findings = trackFindings(report);
  const needs = needsOf(report, findings);
  const reservations = reservationsOf(report);
  const verdict = verdictOf(report, needs, reservations);
  const reviewed = review.state === "clean" && review.serious.length > 0 ? REVIEW.findings : REVIEW[review.state];
  return {
    verdict,
    tone: needs.some(({ kind }) => kind === "fault") ? "bad" : verdict === "Ready to merge" ? "good" : "warn",
    headline: `${passed.length} of ${count(stories.length, "story")} passed; ${reviewed}`,
    needs,
    caveats: [...reservations, ...storyNotes(report), ...branchNotes(report), ...figureNotes(report)],
    findings,
  };
}

function verdictOf(report: Report, needs: readonly Need[], reservations: readonly Caveat[]): string {
  const { stories, review, isRunning } = report;
  const passed = stories.filter(({ state }) => state === "passed");
  const isProven = passed.some(({ proofs }) => proofs.some(({ proof }) => proof !== "unverified"));
  const isBuilt = stories.every(isSettled);
  if (isRunning) return "Not ready: a run is still going";
  if (isBuilt && !isProven) return "Not ready: nothing was proven";
  if (!isBuilt || review.state !== "clean" || needs.some(({ kind }) => kind !== "check")) return "Not ready";
  if (needs.length > 0) return "Not ready until a person has checked it";
  if (passed.length < stories.length) return "Ready in part";
  return reservations.length > 0 ? "Ready, with reservations" : "Ready to merge";
}

/** These need no command, but with any of them the result is not green. */
function reservationsOf(report: Report): Caveat[] {
  const { knownFailures, requirements } = report;
  const naming = storiesWith(report);
  const uncovered = requirements.filter(({ criteria }) => criteria.length === 0).map(({ id }) => id);
  const recheck = suggest("`arc run --no-review` runs them.", report);
  return [
    ...(report.isUnchecked
      ? [{ text: `The code has changed since the gates ran, as by a merge or a rebase. ${recheck}` }]
      : []),
    ...naming("Left out of the last review by its --base", ({ story }) => report.unreviewed.includes(story.id)),
    ...naming("Reverted", ({ story }) => story.skipped && isReverted(report, story.id)),
    ...naming("Skipped", ({ story, state }) => state === "skipped" && !isReverted(report, story.id)),
    ...naming("Left out with a skipped story", ({ state, leftOut }) => leftOut && state !== "skipped"),
    ...listing("Still red, as before the feature", knownFailures?.failing.map(({ label }) => label) ?? []),
    ...listing("In the spec, but covered by no criterion", uncovered),
    ...naming("Marked as passed, but ARC has no commit for it", ({ state, commit }) => state === "passed" && !commit),
    ...naming("Passed without any criterion", ({ state, proofs }) => state === "passed" && proofs.length === 0),
    ...naming("Passed without any gate", ({ verification }) => verification?.gates.length === 0),
    ...naming("A guard was waived", ({ verification }) => verification?.waivers.length),
    ...naming("The agent may not have finished", ({ account }) => account?.doubts?.length),
    ...naming(
      "The new tests also pass without the change",
      ({ verification }) => verification?.redProof === "passed_without_change",
    ),
    ...flakyChecks(report),
    ...listing("Committed otherwise than the checks regenerate it", report.staleFiles),
  ];
}

function flakyChecks({ timeline }: Report): Caveat[] {
  const checks = [...new Set(timeline.flakyChecks.map(({ check }) => check))];
  const storyIds = [...new Set(timeline.flakyChecks.flatMap(({ story_id }) => story_id ?? []))];
  return checks.length === 0
    ? []
    : [{ text: `Flaky, so that ${shortList(checks)} passed only when run again`, storyIds }];
}

function storyNotes(report: Report): Caveat[] {
  const naming = storiesWith(report);
  return [
    ...naming("Running", ({ state }) => state === "running"),
    ...naming("Blocked by a story that failed", ({ state, leftOut }) => state === "blocked" && !leftOut),
    ...naming("Waiting for other stories", ({ state }) => state === "pending"),
    ...naming("A flag that was confirmed", ({ flags }) => flags.some(({ confirmed }) => confirmed)),
    ...naming("Changed files outside the expected scope", ({ verification }) => verification?.outsideScope.length),
  ];
}

function branchNotes(report: Report): Caveat[] {
  const { isMerged, upstream } = report;
  if (isMerged) return [{ text: "This feature is merged already." }];
  if (!upstream || upstream.behind === 0 || upstream.hasFeature) return [];
  const sync = suggest("`arc sync` merges it, and checks the result.", report);
  return [{ text: `${upstream.name} has moved on by ${count(upstream.behind, "commit")}. ${sync}` }];
}

function figureNotes(report: Report): Caveat[] {
  const { runs, tokens, estimated, costUsd } = report.metrics.totals;
  if (runs === 0)
    return [
      {
        text: "The journal holds no run of this feature here, as in a fresh clone. So its failures, reviews, time and cost are unknown.",
      },
    ];
  const recorded = new Set([...report.metrics.stories].map(({ id }) => id));
  const naming = storiesWith(report);
  return [
    ...naming("Not in this journal, so not in the figures", ({ commit, story }) => commit && !recorded.has(story.id)),
    ...(estimated ? [{ text: "Figures marked ~ are estimates: the agent did not report all of its usage." }] : []),
    ...(costUsd === null && tokens > 0 ? [{ text: "The full cost is unknown: some calls have no price." }] : []),
  ];
}

function storiesWith({ stories }: Report): (text: string, test: (story: StoryOverview) => unknown) => Caveat[] {
  return (text, test) => {
    const storyIds = stories.filter(test).map(({ story }) => story.id);
    return storyIds.length === 0 ? [] : [{ text, storyIds }];
  };
}

function listing(label: string, names: string[]): Caveat[] {
  return names.length === 0 ? [] : [{ text: `${label}: ${shortList(names, MOST_NAMED)}` }];
}
