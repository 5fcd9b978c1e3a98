import { describe, expect, test } from "vitest";
import { trackFindings } from "../../../src/views/report/findings.ts";
import { outcomeOf } from "../../../src/views/report/outcome.ts";
import { stories, story } from "../../support/sandbox.ts";
import { attempt, reviewed, sampleReport, started } from "./sample.ts";

const verification = { gates: ["test"], waivers: [], outsideScope: [] };
const unverified = { proofs: [{ criterion: "c", proof: "unverified", evidence: "" }] };
const skipped = { state: "skipped", leftOut: true, commit: undefined };
const flag = (confirmed: boolean | null) => ({ flags: [{ kind: "setting", text: "t", confirmed }] });
const finding = (title: string, more = {}) => ({ title, severity: "high", detail: "", file: "a.js", ...more });
const CHECK = "Not ready until a person has checked it";

describe("the verdict", () => {
  test.each([
    ["all is proven and reviewed", {}, {}, "Ready to merge", "good", []],
    ["a flag was confirmed", flag(true), {}, "Ready to merge", "good", []],
    ["no gate ran", { verification: { ...verification, gates: [] } }, {}, "Ready, with reservations", "warn", []],
    ["a story has no criteria", { proofs: [] }, {}, "Ready, with reservations", "warn", []],
    ["the code has changed since the gates ran", {}, { isUnchecked: true }, "Ready, with reservations", "warn", []],
    ["a story was skipped", skipped, {}, "Ready in part", "warn", []],
    ["nobody confirmed a flag", flag(null), {}, CHECK, "warn", ['arc redo S-2 "…"']],
    ["a criterion is unverified", unverified, {}, CHECK, "warn", ['arc redo S-2 "…"']],
    ["a story was marked by hand", { ...unverified, commit: undefined }, {}, CHECK, "warn", ["arc verify"]],
    ["a story failed", { state: "failed" }, {}, "Not ready", "bad", ["arc run"]],
    ["a story waits", { state: "waiting" }, {}, "Not ready", "warn", ["arc approve S-2"]],
    ["a story is not built", { state: "ready" }, {}, "Not ready", "warn", ["arc run"]],
    ["there is no review", {}, { review: reviewed("none") }, "Not ready", "warn", ["arc review"]],
    ["the review is outdated", {}, { review: reviewed("outdated") }, "Not ready", "warn", ["arc review"]],
    [
      "a finding is open",
      {},
      { review: reviewed("findings", { findings: [finding("A")] }) },
      "Not ready",
      "bad",
      ["arc review"],
    ],
    ["an end gate is due", {}, { dueGates: ["e2e"] }, "Not ready", "warn", ["arc run"]],
    ["the last run was killed", {}, { killedIn: "checkout" }, "Not ready", "warn", ["arc run"]],
    ["a run is going", {}, { isRunning: true }, "Not ready: a run is still going", "warn", []],
  ])("when %s", (_, second, feature, verdict, tone, commands) => {
    const outcome = outcomeOf({ ...sampleReport(stories(2), [], { "S-2": second }), ...feature });
    expect([outcome.verdict, outcome.tone, outcome.needs.map(({ ways }) => ways[0][0])]).toEqual([
      verdict,
      tone,
      commands,
    ]);
  });

  test.each([unverified, skipped, { proofs: [] }])("is never green when nothing was proven: %j", (only) => {
    const outcome = outcomeOf(sampleReport(stories(1), [], { "S-1": only }));
    expect(outcome).toMatchObject({ verdict: "Not ready: nothing was proven", tone: "warn" });
  });
});

test("everything that weakens the result is said", () => {
  const events = [
    started,
    ...attempt("S-2"),
    ...attempt("S-3", true, { cost_usd: null, estimated: true }),
    { event: "check_flaky", story_id: "S-3", check: "test", log: "x" },
    { event: "run_completed", result: "stopped", exit_code: 4, duration_ms: 1, reason: "the budget is spent" },
  ];
  const { needs, caveats } = outcomeOf(
    sampleReport(stories(5), events, {
      "S-1": skipped,
      "S-2": unverified,
      "S-3": {
        verification: { ...verification, waivers: ["a"], outsideScope: ["b"], redProof: "passed_without_change" },
      },
      "S-4": { ...unverified, commit: undefined },
      "S-5": { verification: { ...verification, gates: [] } },
    }),
  );
  expect(needs.map(({ label, reason }) => `${label}: ${reason}`)).toEqual([
    "Stopped: the budget is spent",
    'Unverified: Nothing proved "c".',
    expect.stringMatching(/^Unproven: ARC finds no commit/),
  ]);
  expect(caveats.map(({ text, storyIds = [] }) => [text, ...storyIds].join(": "))).toEqual([
    "Skipped: S-1",
    "Marked as passed, but ARC has no commit for it: S-4",
    "Passed without any gate: S-5",
    "A guard was waived: S-3",
    "The new tests also pass without the change: S-3",
    "Flaky, so that test passed only when run again: S-3",
    "Changed files outside the expected scope: S-3",
    "Not in this journal, so not in the figures: S-5",
    "Figures marked ~ are estimates: the agent did not report all of its usage.",
    "The full cost is unknown: some calls have no price.",
  ]);
});

describe("a finding that became a fix story", () => {
  const first = { findings: [finding("Totals overflow", { line: 3 })], fixIds: ["FIX-001"] };
  const track = (review: object, fix = {}) => {
    const report = sampleReport([story("FIX-001", { title: "Totals overflow", addedBy: "review" })], [], {
      "FIX-001": fix,
    });
    return trackFindings({ ...report, review });
  };
  const then = (state: string, ...findings: object[]) => reviewed(state, first, { findings });

  test.each([
    ["the next review is silent on it", then("clean"), {}, ["fixed"]],
    ["the next review finds another fault", then("findings", finding("No test", { line: 9 })), {}, ["open", "fixed"]],
    ["the next review reports it again", then("findings", finding("totals overflow.", { line: 7 })), {}, ["open"]],
    ["the next review rewords it", then("findings", finding("The totals still overflow")), {}, ["open", "fix landed"]],
    [
      "the next review faults the same line",
      then("findings", finding("Wrong sum", { line: 3 })),
      {},
      ["open", "fix landed"],
    ],
    ["the next review thinks it minor", then("clean", finding("Totals overflow", { severity: "low" })), {}, ["minor"]],
    ["no review has followed", reviewed("outdated", first), {}, ["fix landed"]],
    ["the journal has no review", reviewed("none"), {}, ["fix landed"]],
    ["the fix changed nothing", reviewed("clean", first), {}, ["disputed"]],
    ["the fix failed", reviewed("findings", first), { state: "failed" }, ["open"]],
    ["the fix was skipped", reviewed("clean", first), skipped, ["skipped"]],
    ["the fix was skipped, and the next review is silent", then("clean"), skipped, ["gone"]],
    ["the fix was reverted after the next review", then("outdated"), skipped, ["skipped"]],
  ])("when %s", (_, review, fix, statuses) => {
    const findings = track(review, fix);
    expect(findings.map(({ status }) => status)).toEqual(statuses);
    expect(findings.flatMap(({ fixIds }) => fixIds)).toEqual(["FIX-001"]);
  });

  test("leaves the minor findings of its round on record", () => {
    const minor = finding("A long line", { severity: "low" });
    const review = reviewed("clean", { ...first, findings: [minor, ...first.findings] }, { findings: [] });
    expect(track(review)[0]).toMatchObject({ title: "A long line", status: "minor", reviews: [1] });
  });
});
