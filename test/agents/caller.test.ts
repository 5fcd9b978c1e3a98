import { beforeEach, expect, test } from "vitest";
import { BudgetTracker } from "../../src/agents/budget.ts";
import { Conversation } from "../../src/agents/session.ts";
import { fakeClock, sleepMachine } from "../support/clock.ts";
import { START } from "../support/events.ts";
import { fault } from "../support/fake-agent.ts";
import { InProcess } from "../support/in-process.ts";
import { stories, type Turn } from "../support/sandbox.ts";

beforeEach(() => fakeClock());

const times = (amount: number, turn: Turn) =>
  Array.from({ length: amount }, (_, index) => ({ when: { nth: index + 1 }, ...turn }));
/** When each call began, in seconds on the fake clock. */
const starts = (shop: InProcess) =>
  shop.events("call_started").map(({ timestamp }) => (Date.parse(timestamp) - START) / 1000);

test("an outage is tried again after ever longer waits, and then stops the run", async () => {
  const shop = new InProcess({ script: { implement: [fault("transient")] } });
  const { ask } = await shop.caller();
  await expect(ask()).rejects.toMatchObject({ exitCode: 4, message: expect.stringContaining("keeps failing") });
  expect(starts(shop)).toEqual([0, 1, 3, 7, 15, 31, 63, 127, 255, 511]);
});

test("a limit with no stated end is guessed at, up to a quarter of an hour a time, until limitWait is passed", async () => {
  const shop = new InProcess({
    config: { timeouts: { limitWait: "1h" } },
    script: { implement: [fault("rate_limit")] },
  });
  const { ask } = await shop.caller();
  await expect(ask()).rejects.toMatchObject({ exitCode: 4, message: expect.stringContaining("timeouts.limitWait") });
  expect(starts(shop)).toEqual([0, 30, 90, 210, 450, 930, 1830, 2730]);
});

test("a limit that strikes each time after tokens were used stops the run after 20 calls", async () => {
  const turn = { ...fault("rate_limit", { retryAfterSeconds: 1 }), usage: {} };
  const shop = new InProcess({ stories: stories(1), script: { implement: times(30, turn) } });
  expect((await shop.run(4)).error).toContain("keeps failing: the rate_limit fault");
  expect([shop.calls().length, await shop.states()]).toEqual([20, { "S-1": "ready" }]);
});

test("a limit that costs nothing is waited out more often than that", async () => {
  const shop = new InProcess({ script: { implement: times(25, fault("rate_limit", { retryAfterSeconds: 1 })) } });
  const { ask } = await shop.caller();
  expect([(await ask()).reply, shop.calls().length]).toMatchObject([{ status: "done" }, 26]);
});

test("when every agent is at its limit, the one that is free first is waited for", async () => {
  const limits = [600, 60].map((retryAfterSeconds, index) => ({
    when: { nth: index + 1 },
    ...fault("rate_limit", { retryAfterSeconds }),
  }));
  const agents = { scripted: { command: ["true"] }, spare: { command: ["true"] } };
  const shop = new InProcess({ config: { agents, fallback: ["spare"] }, script: { implement: limits } });
  await (await shop.caller()).ask();
  expect(shop.events("call_started").map(({ agent }) => agent)).toEqual(["scripted", "spare", "spare"]);
  expect(starts(shop)).toEqual([0, 0, 60]);
});

test.each(["rate_limit", "transient"])(
  "the wait after a %s fault is not a story's time, but is a run's",
  async (kind) => {
    const implement = [1, 3].map((nth) => ({ when: { nth }, ...fault(kind, { retryAfterSeconds: 600 }) }));
    const shop = new InProcess({ config: { budget: { run: { time: "15m" } } }, script: { implement } });
    const { ask, bus } = await shop.caller();
    const storyBudget = new BudgetTracker("story", { time: 60_000 }, bus);
    await ask({ storyBudget });
    await expect(ask({ storyBudget })).rejects.toMatchObject({ scope: "run", unit: "time" });
    expect(storyBudget.signal.aborted).toBe(false);
  },
);

test("an overflow gets one new session, and a second is the caller's to deal with", async () => {
  const shop = new InProcess({ script: { implement: [fault("context_overflow")] } });
  const { ask } = await shop.caller();
  expect((await ask()).fault?.kind).toBe("context_overflow");
  expect(shop.calls().map(({ resumed }) => resumed)).toEqual([false, false]);
});

test("when the account has no model left to try, the remedy is named", async () => {
  const shop = new InProcess({ script: { implement: [fault("model_unavailable")] } });
  const { ask } = await shop.caller();
  await expect(ask({ route: { tier: "strong" } })).rejects.toThrow(/cannot use large or medium.*Set `models`/);
  expect(shop.calls().map(({ model }) => model)).toEqual(["large", "medium"]);
});

test.each([
  ["implement", true, true],
  ["implement", false, false],
  ["judge", true, false],
] as const)("%s with session.reuse %s resumes a session: %s", async (role, reuse, resumes) => {
  const shop = new InProcess({ agent: { resumable: true }, config: { session: { reuse } } });
  const { ask } = await shop.caller();
  const conversation = new Conversation();
  await ask({ role, conversation });
  await ask({ role, conversation });
  const [first, second] = shop.calls(role);
  expect([second.resumed, second.session === first.session]).toEqual([resumes, resumes]);
});

test("a night asleep between two limits does not count against limitWait", async () => {
  const shop = new InProcess({ script: { implement: times(2, fault("rate_limit", { retryAfterSeconds: 60 })) } });
  const { ask, bus } = await shop.caller();
  bus.listen({ onEvent: ({ event }) => void (event === "limit_reached" && sleepMachine(8 * 3600 * 1000)) });
  expect([(await ask()).reply, shop.calls().length]).toMatchObject([{ status: "done" }, 3]);
});
