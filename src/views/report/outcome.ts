import type { StoryOverview } from "../../feature/overview.ts";
import { count, shortList } from "../../text/format.ts";
import type { Report } from "./report.ts";

export interface Outcome {
  headline: string;
  tone: "good" | "warn" | "bad";
  /** Everything that makes the result less than it seems, gravest first. */
  caveats: string[];
}

const REVIEW = {
  clean: "the review is clean",
  findings: "the review left findings",
  outdated: "the branch has changed since its review",
  unfinished: "the review is unfinished",
  none: "no review is on record",
} as const;

const NOT_PASSED = {
  failed: "Failed",
  waiting: "Waiting for a person",
  blocked: "Blocked by a story that failed or was skipped",
  skipped: "Skipped, so not built",
  running: "Still running",
  ready: "Ready, and not done yet",
  pending: "Waiting for other stories",
} as const;

export function outcomeOf(report: Report): Outcome {
  const { stories, review } = report;
  const passed = stories.filter(({ state }) => state === "passed").length;
  const isBad = review.state === "findings" || stories.some(({ state }) => state === "failed");
  const isGood = review.state === "clean" && passed === stories.length;
  const uncovered = report.requirements.filter(({ criteria }) => criteria.length === 0).map(({ id }) => id);
  return {
    headline: `${passed} of ${count(stories.length, "story")} passed; ${REVIEW[review.state]}`,
    tone: isBad ? "bad" : isGood ? "good" : "warn",
    caveats: [
      ...runCaveats(report),
      ...storyCaveats(stories),
      ...listing("In the spec, but covered by no criterion", uncovered),
      ...figureCaveats(report),
    ],
  };
}

export function unverifiedCount({ state, proofs }: StoryOverview): number {
  return state === "passed" ? proofs.filter(({ proof }) => proof === "unverified").length : 0;
}

function runCaveats({ backlog, knownFailures, timeline: { ending } }: Report): string[] {
  const red = knownFailures?.failing.map(({ label }) => label) ?? [];
  const early = ending && ["stopped", "interrupted", "error"].includes(ending.result);
  return [
    ...(backlog.draft ? ["The backlog is a draft, and waits for `arc approve`."] : []),
    ...listing("Still red, as before the feature", red),
    ...(early ? [`The last run ended early: ${ending.reason ?? ending.result}`] : []),
  ];
}

function storyCaveats(stories: readonly StoryOverview[]): string[] {
  const naming = (label: string, test: (story: StoryOverview) => unknown): string[] =>
    listing(
      label,
      stories.filter(test).map(({ story }) => story.id),
    );
  const unverified = stories.reduce((sum, story) => sum + unverifiedCount(story), 0);
  return [
    ...Object.entries(NOT_PASSED).flatMap(([wanted, label]) => naming(label, ({ state }) => state === wanted)),
    ...naming("Marked as passed, but ARC has no commit for it", ({ state, commit }) => state === "passed" && !commit),
    ...naming(`${count(unverified, "criterion is", "criteria are")} unverified`, unverifiedCount),
    ...naming("Passed without any gate", ({ verification }) => verification?.gates.length === 0),
    ...naming("A flag that nobody confirmed", ({ verification }) =>
      verification?.flags?.some((flag) => !flag.confirmed),
    ),
    ...naming("A confirmed flag", ({ verification }) => verification?.flags?.some((flag) => flag.confirmed)),
    ...naming("Nobody confirmed what its checks show", ({ verification }) => verification?.unconfirmed?.length),
    ...naming("A guard was waived", ({ verification }) => verification?.waivers.length),
    ...naming(
      "The new tests also pass without the change",
      ({ verification }) => verification?.redProof === "passed_without_change",
    ),
    ...naming("Changed files outside the expected scope", ({ verification }) => verification?.outsideScope.length),
  ];
}

function figureCaveats({ timeline, metrics, stories }: Report): string[] {
  const { runs, tokens, estimated, costUsd } = metrics.totals;
  if (runs === 0) return ["The journal holds no run of this feature here, so time, tokens and cost are unknown."];
  const flaky = timeline.flakyChecks.map(({ check, story_id: id }) => (id ? `${check} (${id})` : check));
  const recorded = new Set([...metrics.stories].map(({ id }) => id));
  const elsewhere = stories
    .filter(({ commit, story }) => commit && !recorded.has(story.id))
    .map(({ story }) => story.id);
  return [
    ...listing("Flaky, passing only when run again", [...new Set(flaky)]),
    ...listing("Not in this journal, so not in the figures", elsewhere),
    ...(estimated ? ["Figures marked ~ are estimates: the agent did not report all of its usage."] : []),
    ...(costUsd === null && tokens > 0 ? ["The full cost is unknown: some calls have no price."] : []),
  ];
}

function listing(label: string, names: string[]): string[] {
  return names.length === 0 ? [] : [`${label}: ${shortList(names, 12)}`];
}
