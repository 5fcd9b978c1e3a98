import { expect, test } from "vitest";
import { TimeHistory } from "../../src/journal/time-history.ts";
import { at, checked, passedStory } from "../support/events.ts";

function fold(events) {
  const history = new TimeHistory();
  for (const event of events) history.add(event);
  return history;
}

test("a story's time is its first call of the agent, and the checks and the judge of its last attempt", () => {
  const [first, second] = [1, 2].map((attempt) => ({ story_id: "A", attempt }));
  const { story } = fold([
    at(0, "story_started", first),
    at(0, "call_finished", { ...first, duration_ms: 60_000 }),
    checked("red proof: test", 9, first),
    at(0, "call_finished", { ...first, role: "judge", duration_ms: 9000 }),
    at(0, "attempt_started", second),
    at(0, "call_finished", { ...second, duration_ms: 7000 }),
    checked("test", 30, second),
    checked("red proof: test", 2, second),
    checked("criterion 1", 1, second),
    at(0, "call_finished", { ...second, role: "judge", duration_ms: 5000 }),
    at(0, "story_passed", second),
  ]);
  expect(story).toEqual({ agentMs: 60_000, judgeMs: 5000, proofsMs: 3000, samples: 1 });
});

test("a story that failed, or that a person built, says nothing of the agent", () => {
  const story = { story_id: "A" };
  const failed = [...passedStory("A", { agent: 60 }).slice(0, -1), at(0, "story_failed", story)];
  expect(fold([...failed, at(0, "story_started", story), at(0, "story_passed", story)]).story).toBeUndefined();
});

test("only the latest stories and runs are kept", () => {
  const many = (amount, times) => Array.from({ length: amount }, (_, index) => passedStory(`S-${index}`, times)).flat();
  const history = fold([...many(100, { agent: 900, test: 900 }), ...many(20, { agent: 60, test: 5 })]);
  expect([history.story, history.checkMs("test", "run test")]).toMatchObject([{ agentMs: 60_000, samples: 20 }, 5000]);
});

test("a gate's usual time is the median of its passes with today's command", () => {
  const runs = [checked("test", 10), checked("test", 900), checked("test", 12), checked("test", 1, { ok: false })];
  expect(fold(runs).checkMs("test", "run test")).toBe(12_000);
  expect(fold(runs).checkMs("test", "run quick")).toBeUndefined();
  expect(fold([...runs, checked("test", 2, { command: "run quick" })]).checkMs("test", "run quick")).toBe(2000);
});
