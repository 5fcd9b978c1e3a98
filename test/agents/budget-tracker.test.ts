import { beforeEach, expect, test, vi } from "vitest";
import { BudgetTracker } from "../../src/agents/budget.ts";
import type { Budget } from "../../src/config/schema.ts";
import { EventBus } from "../../src/journal/bus.ts";
import type { JournalEvent } from "../../src/journal/events.ts";
import { fakeClock, sleepMachine } from "../support/clock.ts";
import { at } from "../support/events.ts";

const DAY = 24 * 3600 * 1000;

beforeEach(() => fakeClock());

function track(limits: Budget) {
  const warnings: JournalEvent[] = [];
  const bus = new EventBus("run-1", "feature/cart");
  bus.listen({ onEvent: (event) => void warnings.push(event) });
  const budget = new BudgetTracker("story", limits, bus, "S-1");
  const spend = (fields: object) =>
    budget.add(at(0, "token_usage", { input_tokens: 0, output_tokens: 0, ...fields }) as JournalEvent<"token_usage">);
  return { budget, warnings, spend, state: () => [warnings.length, budget.signal.aborted] };
}

test.each([
  ["tokens", "input_tokens"],
  ["tokens", "output_tokens"],
  ["usd", "cost_usd"],
])("a budget of %s warns once at four fifths of its %s, and stops only past the limit", (unit, field) => {
  const { budget, warnings, spend, state } = track({ [unit]: 100 });
  const states = [79, 1, 20, 1].map((amount) => {
    spend({ [field]: amount });
    return state();
  });
  expect(states).toEqual([
    [0, false],
    [1, false],
    [1, false],
    [1, true],
  ]);
  expect(warnings).toMatchObject([{ event: "budget_warning", story_id: "S-1", unit, used: 80, limit: 100 }]);
  expect(budget.signal.reason).toMatchObject({ exitCode: 4, scope: "story", unit });
  expect(budget.signal.reason.message).toContain(`budget.story.${unit}`);
});

test("what is left leaves out cached input, and is undefined where there is no limit", () => {
  const [limited, free] = [track({ tokens: 1000, usd: 2 }), track({})];
  for (const { spend } of [limited, free])
    spend({ input_tokens: 900, cached_tokens: 800, output_tokens: 50, cost_usd: 0.5 });
  expect([limited.budget.left, free.budget.left]).toEqual([{ tokens: 850, usd: 1.5 }, {}]);
});

test("dollars that add up to the limit do not pass it by rounding", () => {
  const { budget, spend } = track({ usd: 0.3 });
  for (const cost_usd of [0.1, 0.2]) spend({ cost_usd });
  expect(budget.signal.aborted).toBe(false);
});

test.each([[[null, 0.6, 0.6]], [[0.6, null, 0.6]]])("the known costs of %j pass a dollar", (costs) => {
  const { budget, spend } = track({ usd: 1 });
  for (const cost_usd of costs) spend({ cost_usd });
  expect([budget.signal.aborted, budget.left.usd]).toEqual([true, expect.closeTo(-0.2)]);
});

test.each([1000, DAY])("a time of %i ms warns and then stops, with no usage to prompt it", (time) => {
  const { state } = track({ time });
  const states = [time * 0.8 - 1, 2, time * 0.2 - 1, 1].map((ms) => {
    vi.advanceTimersByTime(ms);
    return state();
  });
  expect(states).toEqual([
    [0, false],
    [1, false],
    [1, false],
    [1, true],
  ]);
});

test("an excluded wait puts the end off by its length", () => {
  const { budget } = track({ time: 1000 });
  budget.excludeWait(5000);
  vi.advanceTimersByTime(6000);
  expect(budget.signal.aborted).toBe(false);
  vi.advanceTimersByTime(1);
  expect(budget.signal.aborted).toBe(true);
});

test("once disposed, it says nothing more", () => {
  const { budget, state } = track({ time: 1000 });
  budget.dispose();
  vi.advanceTimersByTime(DAY);
  expect(state()).toEqual([0, false]);
});

test("time asleep is not counted", () => {
  const { budget } = track({ time: 60_000 });
  sleepMachine(DAY);
  vi.advanceTimersByTime(55_000);
  budget.excludeWait(0);
  vi.advanceTimersByTime(1);
  expect(budget.signal.aborted).toBe(false);
  vi.advanceTimersByTime(6000);
  expect(budget.signal.aborted).toBe(true);
});
