import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { spreadOf } from "../../src/journal/metrics/groups.ts";
import { readMetrics } from "../../src/journal/metrics.ts";
import { at, jsonLines } from "../support/events.ts";

const A = { story_id: "A" };
const B = { story_id: "B" };

function metricsOf(events: object[], feature?: string) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "arc-metrics-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  fs.writeFileSync(path.join(folder, "log"), `${jsonLines(events)}{"torn`);
  const metrics = readMetrics(path.join(folder, "log"), feature);
  return { ...metrics, stories: [...metrics.stories] };
}

const RUN = [
  at(0, "run_started"),
  at(0, "token_usage", { role: "plan", model: "large" }),
  at(1, "story_started", { ...A, complexity: "trivial", estimated_tokens: 1000 }),
  at(1, "attempt_started", { ...A, model: "small" }),
  at(2, "story_started", { ...B, complexity: "standard", estimated_tokens: 2000 }),
  at(2, "attempt_started", B),
  at(3, "token_usage", { ...A, model: "small", cost_usd: 0.2 }),
  at(4, "token_usage", { ...B, cached_tokens: 600 }),
  at(5, "call_finished", { ...A, model: "small", duration_ms: 4000 }),
  at(6, "token_usage", { ...A, role: "judge" }),
  at(7, "attempt_failed", { ...A, model: "small" }),
  at(7, "session_rotated", { ...A, reason: "context" }),
  at(7, "attempt_started", { ...A, attempt: 2 }),
  at(8, "story_passed", B),
  at(9, "token_usage", A),
  at(10, "check_finished", { ...A, check: "test", ok: true, duration_ms: 500 }),
  at(11, "story_passed", A),
];

test("stories that ran side by side each get their own attempts, time, tokens and cost", () => {
  expect(metricsOf(RUN).stories).toMatchObject([
    { id: "A", models: ["small", "medium"], attempts: 2, rotations: 1, timeMs: 10_000, tokens: 3300, costUsd: 0.4 },
    { id: "B", models: ["medium"], attempts: 1, rotations: 0, timeMs: 6000, tokens: 500, costUsd: 0.1 },
  ]);
});

test("the totals tell first attempts, the cache, failed attempts, planning and the estimate", () => {
  expect(metricsOf(RUN)).toMatchObject({
    totals: { storiesPassed: 2, attempts: 3, firstAttemptPassRate: 0.5, cacheHitRate: 0.12, costUsd: 0.6 },
    failedAttempts: { attempts: 1, tokens: 2200, costUsd: 0.3, agentMs: 4000 },
    planning: { tokens: 1100 },
    execution: { tokens: 3800 },
    estimate: { stories: 2, estimatedTokens: 3000, actualTokens: 3800 },
    rotationsByReason: { context: 1 },
  });
});

test("models, roles and complexities each have their sums and their spread over stories", () => {
  const { byModel, byRole, byComplexity } = metricsOf(RUN);
  const tokens = (groups) => Object.fromEntries(groups.map((group) => [group.name, group.tokens]));
  expect(tokens(byModel)).toEqual({ medium: 2700, large: 1100, small: 1100 });
  expect(tokens(byRole)).toEqual({ implement: 2700, judge: 1100, plan: 1100 });
  expect(tokens(byComplexity)).toEqual({ trivial: 3300, standard: 500 });
  expect(byModel[0]).toMatchObject({ stories: 2, perStory: { tokens: { median: 1350, p90: 2200 } } });
});

test("the median and the 90th percentile are those of the textbook", () => {
  expect(spreadOf([10, 9, 8, 7, 6, 5, 4, 3, 2, 1])).toEqual({ median: 5.5, p90: 9 });
  expect(spreadOf([7])).toEqual({ median: 7, p90: 7 });
  expect(spreadOf([])).toBeNull();
});

const call = at(0, "call_started", A);
const end = at(0, "call_finished", A);
const costing = (cost_usd: number | null) => at(0, "token_usage", { ...A, cost_usd });
const only = (cost_usd: number | null) => ({ ...costing(cost_usd), input_tokens: 0, output_tokens: 0 });

test.each([
  ["no usage", [call, end], null, 0],
  ["usage without a price", [call, costing(null), end], null, 0],
  ["a price for one request of two", [call, costing(null), costing(0.1), end], null, 0.1],
  ["a price for the whole call at its end", [call, costing(0), costing(0), only(2), end], 2, 2],
  ["a price that never came", [call, costing(0), only(null), end], null, 0],
  ["a kill before the price came", [call, costing(0), call, costing(0), only(2), end], null, 2],
  ["a call that is still going on", [call, costing(0)], null, 0],
  ["a free model", [call, costing(0), end], 0, 0],
])("the cost is known only when every call's is: %s", (_, events, costUsd, knownCostUsd) => {
  expect(metricsOf(events).totals).toMatchObject({ costUsd, knownCostUsd });
});

test("the night between a kill and the next run is nobody's time", () => {
  const next = { ...A, run_id: "run-2" };
  const { totals, stories } = metricsOf([
    at(0, "run_started"),
    at(0, "story_started", A),
    at(5, "token_usage", A),
    at(30_000, "run_started", next),
    at(30_001, "story_started", next),
    at(30_003, "story_passed", next),
  ]);
  expect([totals.timeMs, stories[0].timeMs]).toEqual([8000, 7000]);
});

test("ids start again in each feature", () => {
  const events = [...RUN, at(20, "story_passed", { ...A, feature: "feature/next" })];
  expect([metricsOf(events), metricsOf(events, "feature/next")].map(({ totals }) => totals.storiesPassed)).toEqual([
    3, 1,
  ]);
});

test("events with fewer fields count, and unknown ones are skipped", () => {
  const stamp = { run_id: "r", feature: "f" };
  const { totals } = metricsOf([
    { ...stamp, event: "attempt_started", ...A },
    { ...stamp, event: "token_usage", output_tokens: 7 },
    { ...stamp, event: "from_the_future", output_tokens: 9 },
    { ...stamp, event: "story_passed", ...A },
    [],
  ]);
  expect(totals).toMatchObject({ attempts: 1, outputTokens: 7, storiesPassed: 1, timeMs: 0 });
});

test("the original ARC's journal is read, with its usage marked as estimated and its cost unknown", () => {
  const metrics = readMetrics(path.join(import.meta.dirname, "fixtures/original.jsonl"));
  expect(metrics.totals).toMatchObject({
    storiesPassed: 1,
    attempts: 3,
    outputTokens: 670,
    estimated: true,
    costUsd: null,
  });
  expect(metrics.failedAttempts.tokens).toBe(400);
  expect([...metrics.stories]).toMatchObject([
    { title: "Draw the coast", outcome: "passed", outputTokens: 600, timeMs: 90_000 },
    { title: "Close the islands", outcome: "unfinished" },
  ]);
});
