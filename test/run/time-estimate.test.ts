import { expect, test } from "vitest";
import { checked, jsonLines, passedStory } from "../support/events.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const MINUTE = 60_000;
const GATES = { test: "run test", e2e: { run: "run e2e", when: "end" } };
const JOURNAL = [
  checked("setup", 60),
  ...passedStory("OLD", { agent: 240, test: 120, "red proof: test": 30, judge: 30 }),
  checked("e2e", 600),
];

function shopWith(events, backlog = stories(8), config = {}) {
  const shop = new Sandbox({ stories: backlog, config: { gates: GATES, setup: "run setup", ...config } });
  shop.write(".arc/progress.jsonl", jsonLines(events));
  return shop;
}

const timeOf = async (shop, ...args) => (await shop.json("run", "--dry-run", ...args)).time;
const textOf = async (shop, ...args) => (await shop.arc(0, "run", "--dry-run", ...args)).stdout;

test("the time counts the baseline, the slots' setup and the final checks, and says what it rests on", async () => {
  const shop = shopWith(JOURNAL);
  const text = await textOf(shop, "--parallel", "4");
  expect(text).toContain(
    "Time: about 31m, in 2 waves on 4 slots: a speed-up of about 2.3×, since one slot would take 1h 11m.",
  );
  expect(text).toMatch(/3m for the baseline .*, 15m for the stories and 13m for the final checks/);
  expect(text).toMatch(/From the journal: the agent takes 4m .*judge takes 30s, test takes 2m, e2e takes 10m/);
  expect(text).toMatch(/first attempt.*this machine's \d+ cores?\..*leaves out the review\./s);
  expect(await textOf(shop)).toContain("Time: about 1h 11m.");
});

test("a chain gains nothing from slots", async () => {
  const chain = [story("A"), story("B", { dependsOn: ["A"] }), story("C", { dependsOn: ["B"] })];
  const { total } = await timeOf(shopWith(JOURNAL, chain), "--parallel", "4");
  expect([total.ms, total.oneAtATimeMs]).toEqual([37 * MINUTE, 36 * MINUTE]);
});

test("what the run would not do is not counted", async () => {
  const shop = shopWith(JOURNAL, stories(2), { verify: { judge: false, cleanCheckout: false } });
  expect((await timeOf(shop)).total).toMatchObject({ storiesMs: 13 * MINUTE, finalMs: 10 * MINUTE });
  expect((await timeOf(shop, "--story", "S-1")).total.finalMs).toBe(0);
});

test("the final checks run each criterion's command once, for the stories that passed before too", async () => {
  const proven = (id, verify, passes) => story(id, { passes, acceptanceCriteria: [{ text: "It works", verify }] });
  const backlog = [proven("A", "run a", true), proven("B", "run b", false), proven("C", "run b", false)];
  const { total } = await timeOf(shopWith([...JOURNAL, checked("criterion 1", 60)], backlog));
  expect(total.finalMs).toBe(15 * MINUTE);
});

test("the gates' times are used before any story has passed", async () => {
  const shop = shopWith([checked("test", 10)], stories(2), { gates: { lint: "run lint", test: "run test" } });
  const text = await textOf(shop);
  expect(text).toContain("Time: about 11m 20s.");
  expect(text).toContain("From the journal: test takes 10s.");
  expect(text).toContain("assumes that the agent takes 5m a story and lint takes 10s.");
  expect(text).toContain("leaves out the review, and a worktree's setup");
});

test("with no history it gives no time, and a speed-up for gates as slow as the agent", async () => {
  const shop = new Sandbox({ stories: stories(8) });
  const text = await textOf(shop, "--parallel", "4");
  expect(text).toMatch(/^2 waves on 4 slots: a speed-up of about 3\.0×.*gates are as slow as the agent/ms);
  expect(text).not.toContain("Time:");
  expect(await textOf(shop)).toContain("No estimate of time");
});

test("an end gate is marked, and runs early for a criterion's own command but not for a sentence", async () => {
  const backlog = [
    story("A", { acceptanceCriteria: ["All tests pass", "E2E tests pass"] }),
    story("B", { acceptanceCriteria: [{ text: "It works", verify: "run e2e" }] }),
  ];
  const text = await textOf(shopWith(JOURNAL, backlog));
  expect(text).toContain("Gates: test (run test), e2e at the end (run e2e)\n");
  expect(text).toContain("prove criteria:\n  A: run test\n  B: run e2e\n");
  expect(text).toContain("24m for the stories");
});
