import { expect, test } from "vitest";
import { fakeClock } from "../support/clock.ts";
import { fault } from "../support/fake-agent.ts";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const noJudge = { verify: { judge: false } };

test("a new session's prompt has the stable parts first, and users' text as it was written", async () => {
  const odd = "{{manual}} <b> & $& \\n";
  const shop = new InProcess({
    backlog: { constraints: ["Never log cards"] },
    stories: [story("A"), story("B", { notes: odd, owner: "payments" })],
  });
  await shop.run(0, { review: false });
  const [first, { prompt }] = shop.calls();
  const places = [
    "Never log cards",
    "Keep functions small",
    "- A: Build A [built]",
    "Chose for A",
    "# Your story: B",
  ].map((text) => prompt.indexOf(text));
  expect(places).toEqual(places.filter((place) => place >= 0).toSorted((a, b) => a - b));
  expect(prompt).toContain(odd);
  expect(prompt).toContain("owner: payments");
  expect(prompt.startsWith(first.prompt.slice(0, first.prompt.indexOf("- A: ")))).toBe(true);
});

test("a prompt in .arc/prompts takes the place of the bundled one, and a broken one is refused", async () => {
  const shop = new InProcess({ stories: stories(1), files: { ".arc/prompts/story.md": "{{#open}}" } });
  expect((await shop.run(2)).error).toContain(".arc/prompts/story.md");
  shop.write(".arc/prompts/story.md", "Please do {{id}}.");
  await shop.run(0, { review: false });
  expect(shop.calls()[0].prompt).toMatch(/Please do S-1\.$/);
});

test("a context over a quarter of the window is shortened, but never the manual or the story", async () => {
  const long = stories(30).map((one) => ({
    ...one,
    description: `${one.description}. ${"More words here. ".repeat(40)}`,
  }));
  const shop = new InProcess({ stories: long, agent: { contextWindow: 12_000 }, config: noJudge });
  await shop.run(0, { stories: ["S-1"] });
  const [{ prompt }] = shop.calls();
  expect(shop.events("context_shortened")[0].steps).toEqual(["other stories to a line each"]);
  for (const text of ["Keep functions small", long[0].description.trim(), "- S-30: Build S-30"])
    expect(prompt).toContain(text);
  expect(prompt).not.toContain("All about S-30");
});

test("a session is reused until its context and the next prompt reach 80% of the window", async () => {
  const sizes = [1000, 79_900, 500].map((contextTokens, index) => ({
    when: { nth: index + 1 },
    usage: { contextTokens },
  }));
  const shop = new Sandbox({
    stories: stories(3),
    config: { ...noJudge, session: { maxWindow: 100_000 } },
    agent: { resumable: true, contextWindow: 1e6 },
    script: { implement: sizes },
  });
  await shop.arc(0, "run", "--no-review");
  expect(shop.calls().map(({ resumed, prompt }) => [resumed, prompt.includes("Keep functions small")])).toEqual([
    [false, true],
    [true, false],
    [false, true],
  ]);
  expect(shop.calls()[1].prompt).toContain("Chose for S-1");
  expect(shop.events("session_rotated")).toMatchObject([
    { reason: "context", context_tokens: 79_900, context_window: 100_000 },
  ]);
});

test("an agent that reports no usage is counted by ARC, and its cost is unknown", async () => {
  const shop = new InProcess({
    config: noJudge,
    agent: { resumable: true, contextWindow: 4000 },
    script: { implement: [{ usage: null, print: ["word ".repeat(2500)] }] },
  });
  await shop.run(0, { review: false });
  const [usage] = shop.events("token_usage");
  expect(usage).toMatchObject({ estimated: true, cost_usd: null });
  expect(usage.output_tokens).toBeGreaterThan(2500);
  expect(shop.events("session_rotated")).toMatchObject([{ reason: "context" }]);
});

test("a rollback, a change of model and an overflow each start a new session", async () => {
  const shop = new InProcess({
    config: { ...noJudge, attempts: 1 },
    agent: { resumable: true },
    stories: [story("A"), story("B"), story("C", { riskLevel: "high" }), story("D", { riskLevel: "high" })],
    script: {
      implement: [
        { when: { story: "A" }, idle: true },
        { when: { nth: 4 }, ...fault("context_overflow") },
      ],
    },
  });
  await shop.run(1);
  expect(shop.events("session_rotated").map(({ reason }) => reason)).toEqual(["rollback", "model", "overflow"]);
  expect(shop.landed()).toEqual(["B", "C", "D"]);
});

test("a model that the account lacks gives way to the tier's, once and with a notice", async () => {
  const shop = new InProcess({
    config: { ...noJudge, attempts: 1 },
    stories: stories(2).map((one) => ({ ...one, preferredModel: "rare" })),
    script: { implement: [{ when: { model: "rare" }, ...fault("model_unavailable") }] },
  });
  expect((await shop.run(0, { review: false })).warnings).toContain(
    "rare is not available to this account, so medium takes its place",
  );
  expect(shop.calls().map(({ model }) => model)).toEqual(["rare", "medium", "medium"]);
});

test.each(["rate_limit", "transient"])("a %s fault is waited out, and uses no attempt", async (kind) => {
  fakeClock();
  const shop = new InProcess({
    stories: stories(1),
    config: { attempts: 1 },
    script: { implement: [{ when: { nth: 1 }, ...fault(kind, { retryAfterSeconds: 1 }) }] },
  });
  await shop.run(0, { review: false });
  const [{ until }] = shop.events("limit_reached");
  expect(shop.events("call_started")[1].timestamp >= until).toBe(true);
  expect(shop.calls().map(({ attempt }) => attempt)).toEqual([1, 1]);
});

test("a fallback agent works while the first is at its limit, and the first comes back", async () => {
  fakeClock();
  const shop = new InProcess({
    script: {
      implement: [
        { when: { nth: 1 }, ...fault("rate_limit", { retryAfterSeconds: 3 }) },
        { when: { nth: 2 }, takes: 3000 },
      ],
    },
  });
  const agents = { first: { command: shop.agentCommand }, spare: { command: shop.agentCommand } };
  shop.write(
    ".arc/config.yaml",
    JSON.stringify({ agent: "first", agents, fallback: ["spare"], gates: {}, ...noJudge }),
  );
  await shop.run(0, { review: false });
  expect(shop.events("call_started").map(({ agent }) => agent)).toEqual(["first", "spare", "first"]);
});

test.each([
  ["fatal", 2],
  ["rate_limit", 4],
])("a lasting %s fault stops the run at the first call, with exit code %i", async (kind, code) => {
  const shop = new Sandbox({ script: { implement: [fault(kind, { retryAfterSeconds: 90_000 })] } });
  expect((await shop.arc(code, "run")).stderr).toContain(`the ${kind} fault`);
  expect([shop.calls().length, await shop.states()]).toEqual([1, { "S-1": "ready", "S-2": "ready" }]);
});

test("work that was handed in before the judge met a limit is not paid for again", async () => {
  const shop = new InProcess({
    stories: stories(1),
    script: { judge: [{ when: { nth: 1 }, ...fault("rate_limit", { retryAfterSeconds: 90_000 }) }] },
  });
  await shop.run(4);
  await shop.run(0);
  expect([shop.landed(), shop.calls().length]).toEqual([["S-1"], 1]);
  expect(shop.read(".arc/DECISIONS.md")).toContain("Chose for S-1");
});

test.each([
  ["refused", fault("refused")],
  ["denied", { idle: true, denied: ["Write src/S-2.txt"] }],
])("a session that is %s is left for a new one, with a fixed model and at no attempt's cost", async (reason, turn) => {
  const shop = new InProcess({
    agent: { resumable: true },
    config: { attempts: 1 },
    script: { implement: [{ when: { nth: 2 }, ...turn }] },
  });
  await shop.run(0, { model: "medium", review: false });
  expect(shop.calls().map(({ resumed }) => resumed)).toEqual([false, true, false]);
  expect([shop.events("session_rotated"), shop.events("attempt_started").length]).toMatchObject([[{ reason }], 2]);
});

test("a new session that is denied every write costs its attempt, and is not resumed", async () => {
  const implement = [{ idle: true, denied: ["Write src/S-1.txt"] }];
  const shop = new InProcess({ stories: stories(1), agent: { resumable: true }, script: { implement } });
  await shop.run(1, { model: "medium" });
  expect(shop.calls().map(({ resumed }) => resumed)).toEqual([false, false, false]);
});

test("a session that was denied one thing, but did its work, goes on", async () => {
  const shop = new InProcess({ agent: { resumable: true }, script: { implement: [{ denied: ["git push"] }] } });
  await shop.run(0, { review: false });
  expect(shop.calls().map(({ resumed }) => resumed)).toEqual([false, true]);
});

test("a provider that refuses a new session too, before any work, stops the run at once", async () => {
  const shop = new InProcess({ stories: stories(1), script: { implement: [fault("refused")] } });
  expect((await shop.run(2)).error).toContain("refuses even a new session: the refused fault");
  expect([shop.calls().length, await shop.states()]).toEqual([2, { "S-1": "ready" }]);
});
