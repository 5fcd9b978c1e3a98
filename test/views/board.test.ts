import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { layOutBoard } from "../../src/views/live/board.ts";
import { LiveState } from "../../src/views/live/state.ts";
import { at, START } from "../support/events.ts";

const backlog = (amount: number) =>
  Array.from({ length: amount }, (_, index) => ({ id: `S-${index}`, dependsOn: [], passes: false }));
const start = (seconds: number, index: number, title = "A story") => [
  at(seconds, "story_started", { story_id: `S-${index}`, title }),
  at(seconds, "attempt_started", { story_id: `S-${index}` }),
];

function linesOf(events, { stories = backlog(3), budget = {}, rows = 24, seconds = 90, waiting = [] } = {}) {
  const state = new LiveState();
  for (const event of events) state.onEvent(event);
  const facts = { stories: () => stories, waiting: () => new Set(waiting), budget, attempts: 3 };
  const { tasks, footer } = layOutBoard(state, facts, { columns: 80, rows }, START + seconds * 1000);
  return [...tasks.flatMap(({ title, output }) => [title, output].filter(Boolean)), ...footer].map(
    stripVTControlCharacters,
  );
}

test("the board shows the story at work, its context, the budget and the time left", () => {
  const events = [
    ...start(0, 0),
    at(60, "story_passed", { story_id: "S-0" }),
    ...start(60, 1),
    at(61, "token_usage", { story_id: "S-1", context_tokens: 124_000 }),
    at(62, "token_usage", { story_id: "S-1", role: "judge", context_tokens: 2000 }),
    at(63, "check_started", { story_id: "S-1", check: "test", command: "npm test" }),
  ];
  expect(
    linesOf(events, { stories: backlog(4), budget: { tokens: 1e6, usd: 5, time: 3_600_000 }, seconds: 120 }),
  ).toEqual([
    "S-1 A story  medium · attempt 1/3 · 1m",
    "context ██████░░░░ 62% · checking: npm test",
    "",
    "███░░░░░░░░░ 1/4 passed · about 2m left",
    "2.2k of 1M tokens · cost $0.20 of $5.00 · 2m of 1h",
    "To come: S-2, S-3",
  ]);
});

test.each([24, 14, 8])("200 stories in 8 slots fit 80 columns and %i rows", (rows) => {
  const events = Array.from({ length: 8 }, (_, index) => start(0, index, "A very long title ".repeat(9))).flat();
  const lines = linesOf(events, { stories: backlog(200), rows });
  expect(lines.length).toBeLessThan(rows);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(78);
  expect(lines[0]).toMatch(/^S-0 A very long.*… {2}medium · attempt 1\/3 · 1m 30s$/);
});

test("stories behind a failed one are blocked, not to come", () => {
  const stories = backlog(4).map((story, index) => ({
    ...story,
    dependsOn: index === 1 || index === 2 ? [`S-${index - 1}`] : [],
  }));
  const text = linesOf([...start(0, 0), at(5, "story_failed", { story_id: "S-0" })], { stories }).join("\n");
  expect(text).toMatch(/0\/4 passed, 1 failed, 2 blocked[\s\S]*To come: S-3$/);
});

test("a usage limit counts down, and then goes", () => {
  const limit = [at(0, "limit_reached", { until: new Date(START + 300_000).toISOString() })];
  expect(linesOf(limit, { seconds: 90 })).toContain("scripted is paused for another 3m 30s");
  expect(linesOf(limit, { seconds: 301 }).join()).not.toContain("paused");
});

test("a cost that no agent reports is unknown", () => {
  expect(linesOf([at(0, "token_usage", { cost_usd: null, estimated: true })])).toContain(
    "~1.1k tokens · cost unknown · 1m 30s",
  );
});

test("a story that still waits from an earlier run is not to come, nor are its dependents", () => {
  const stories = backlog(4).map((story) => (story.id === "S-2" ? { ...story, dependsOn: ["S-1"] } : story));
  const lines = linesOf(start(0, 0), { stories, waiting: ["S-1"] });
  expect(lines).toContain("░░░░░░░░░░░░ 0/4 passed, 1 waiting, 1 blocked");
  expect(lines).toContain("To come: S-3");
});
