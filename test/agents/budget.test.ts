import { expect, test } from "vitest";
import { fakeClock } from "../support/clock.ts";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const endless = {
  write: { "src/half.txt": "half\n" },
  usage: { inputTokens: 9000, cachedTokens: 1000, costUsd: 2 },
  reply: null,
  hang: true,
};

async function expectToGoOn(shop: Sandbox) {
  expect([shop.git("status", "--porcelain"), shop.events("budget_warning").length]).toEqual(["", 1]);
  const { stdout } = await shop.arc(0, "run");
  expect(shop.git("show", "HEAD:src/half.txt")).toBe("half");
  expect(stdout).toMatch(/This run: 1\.65k tokens.*The feature so far: 9\.7k tokens, \$2\.06/);
}

test.each([
  ["--max-tokens", "8k"],
  ["--max-cost", "1.50"],
])("%s stops a run in mid-call, and the next run goes on with its work", async (flag, limit) => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [{ when: { nth: 1 }, ...endless }] } });
  expect((await shop.arc(4, "run", flag, limit)).stderr).toMatch(/run budget .* is spent/);
  await expectToGoOn(shop);
});

test("a time budget stops a run in mid-call, and the next run goes on with its work", async () => {
  fakeClock();
  const shop = new InProcess({
    stories: stories(1),
    script: { implement: [{ when: { nth: 1 }, ...endless, takes: 6001 }] },
  });
  expect((await shop.run(4, { budget: { time: 6000 } })).error).toMatch(/run budget .* is spent/);
  await expectToGoOn(shop);
});

test("--max-time sets the run's time budget", async () => {
  const shop = new Sandbox({ script: { implement: [endless] } });
  expect((await shop.arc(4, "run", "--max-time", "1ms")).stderr).toMatch(/run budget .* is spent/);
});

test("a call that is cut short before it tells its cost does not switch a dollar budget off", async () => {
  const shop = new InProcess({
    stories: stories(4),
    config: { verify: { judge: false } },
    traits: { reportsCost: "yes" },
    script: { implement: [{ when: { nth: 1 }, usage: { costUsd: null }, exit: 1 }, { usage: { costUsd: 0.6 } }] },
  });
  expect((await shop.run(4, { budget: { usd: 1 } })).error).toMatch(/run budget .* is spent \(\$1\.20 used/);
  expect(shop.events("token_usage").map(({ cost_usd }) => cost_usd)).toEqual([0, null, 0.6, 0.6]);
});

test("cached input does not count against a token budget", async () => {
  const shop = new InProcess({
    stories: stories(1),
    script: { implement: [{ usage: { inputTokens: 90_000, cachedTokens: 89_000 } }] },
  });
  await shop.run(0, { budget: { tokens: 5000 } });
  expect(shop.events("budget_warning")).toEqual([]);
});

test("a story over its own budget fails and is set aside, and the others go on", async () => {
  const shop = new InProcess({
    stories: [story("A", { budget: { tokens: 5000 } }), story("B")],
    script: { implement: [{ when: { story: "A" }, ...endless }] },
  });
  await shop.run(1);
  expect([await shop.states(), shop.calls().length]).toEqual([{ A: "failed", B: "passed" }, 2]);
  expect(shop.setAside()).toContain("+half");
});

test("dollars come from the config's prices when the agent tells none", async () => {
  const usage = {
    inputTokens: 1_000_000,
    cachedTokens: 500_000,
    outputTokens: 100_000,
    contextTokens: 10,
    costUsd: null,
  };
  const shop = new InProcess({
    stories: stories(1),
    config: { prices: { medium: { input: 2, cached: 0.2, output: 10 } } },
    script: { implement: [{ usage }] },
  });
  await shop.run(0, { review: false });
  expect(shop.events("token_usage")[0].cost_usd).toBeCloseTo(2.1);
});

test("a dollar budget is refused for an agent that tells no cost: up front when that is known, else at its first word", async () => {
  const shop = new Sandbox({ script: { implement: [{ usage: { costUsd: null } }] } });
  shop.write("../bin/codex", "#!/bin/sh\ntouch ../was-called\n", 0o755);
  expect((await shop.arc(2, "run", "--agent", "codex", "--max-cost", "5")).stderr).toMatch(
    /cannot be measured.*prices:/s,
  );
  expect(shop.has("../was-called")).toBe(false);
  expect((await shop.arc(2, "run", "--max-cost", "5")).stderr).toContain("cannot be measured");
  expect(shop.calls()).toHaveLength(1);
});

test.each([
  ["its tokens alone", { costUsd: null }],
  ["no usage at all", null],
])("an agent that should tell its cost, and ends well with %s, stops a run with a dollar budget", async (_, usage) => {
  const shop = new InProcess({ traits: { reportsCost: "yes" }, script: { implement: [{ usage }] } });
  expect((await shop.run(2, { budget: { usd: 5 } })).error).toMatch(/cannot be measured.*prices:\n {2}"medium"/s);
  expect([shop.calls().length, shop.calls("judge").length]).toEqual([1, 0]);
  await shop.run(0, { review: false });
  expect(shop.calls().map(({ story }) => story)).toEqual(["S-1", "S-2"]);
});

test("a price, even of zero, stands in for the cost that never comes", async () => {
  const shop = new InProcess({
    stories: stories(1),
    config: { prices: { medium: { input: 0, output: 0 } }, verify: { judge: false } },
    traits: { reportsCost: "yes" },
    script: { implement: [{ usage: { costUsd: null } }] },
  });
  await shop.run(0, { budget: { usd: 5 }, review: false });
  expect(shop.events("token_usage").map(({ cost_usd }) => cost_usd)).toEqual([0]);
});

test.each([
  ["tokens", 1500, 500, { usage: { inputTokens: 1000, outputTokens: 0, cachedTokens: 0 } }],
  ["usd", 1.5, 0.5, { usage: { costUsd: 1 } }],
  ["time", "90s", 30_000, { takes: 60_000 }],
])("a story's budget of %s counts across runs, until the story fails", async (unit, ofStory, ofRun, turn) => {
  fakeClock();
  const shop = new InProcess({
    stories: stories(1),
    config: { budget: { story: { [unit]: ofStory } } },
    script: { implement: [{ ...turn, hang: true }] },
  });
  await shop.run(4, { budget: { [unit]: ofRun } });
  await shop.run(1);
  expect(shop.events("story_failed")).toMatchObject([{ layer: "budget" }]);
  shop.script({ implement: [turn], judge: [{ usage: { inputTokens: 1, outputTokens: 1, costUsd: 0 } }] });
  await shop.run(0, { review: false });
});
