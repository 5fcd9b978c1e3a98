import { expect, test } from "vitest";
import { type AcpTurn, chunk, context, livingAgents, noted, ONE_CALL, type Traits, withAcp } from "./support.ts";

const TOOL = { sessionUpdate: "tool_call", toolCallId: "t", title: "Look around", kind: "read" };
const tokens = (inputTokens: number, outputTokens: number, more = {}) => ({
  inputTokens,
  outputTokens,
  totalTokens: inputTokens + outputTokens,
  ...more,
});

/** The totals of two stories in one session. */
async function totalsOf(first: AcpTurn, second: AcpTurn, traits?: Traits) {
  const box = withAcp({
    config: ONE_CALL.config,
    traits,
    script: { implement: [{ when: { nth: 1 }, ...first }, second] },
  });
  await box.arc(0, "run", "--no-review");
  return (await box.json("metrics")).totals;
}

test("a turn's tokens are the answer's, whether the cached ones are counted in the input or beside it", async () => {
  const within = { tokens: tokens(5000, 30, { cachedReadTokens: 2000, thoughtTokens: 10 }) };
  const beside = { tokens: tokens(100, 20, { cachedReadTokens: 4000, cachedWriteTokens: 900, totalTokens: 5020 }) };
  const totals = { inputTokens: 10_000, cachedTokens: 6000, outputTokens: 60, costUsd: 1, estimated: false };
  expect(await totalsOf(within, beside)).toMatchObject(totals);
});

test("Copilot's tokens are the session's so far", async () => {
  const totals = await totalsOf({ tokens: tokens(5000, 30) }, { tokens: tokens(12_000, 70) }, { name: "Copilot" });
  expect(totals).toMatchObject({ inputTokens: 12_000, outputTokens: 70, estimated: false });
});

test("tokens that come with each request are added up, and an unknown cost stays unknown", async () => {
  const turn = { usage: null, updates: [3000, 4000].map((input) => chunk("", { _meta: { usage: tokens(input, 5) } })) };
  expect(await totalsOf(turn, turn)).toMatchObject({
    inputTokens: 14_000,
    outputTokens: 20,
    costUsd: null,
    estimated: false,
  });
});

test("without tokens, or with only the last request's, they are estimated from the context", async () => {
  const last = { updates: [TOOL], usage: { used: 7000 }, tokens: tokens(7000, 40) };
  const totals = await totalsOf({ updates: [context(2000)], usage: { used: 5000 } }, last);
  expect(totals).toMatchObject({ inputTokens: 14_000, cachedTokens: 7000, costUsd: 1, estimated: true });
});

test("a cost that comes after the answer counts, and one in another currency does not", async () => {
  const late = (amount: number, currency: string) => ({
    usage: null,
    afterwards: context(900, { cost: { amount, currency } }),
  });
  expect((await totalsOf(late(0.25, "USD"), late(1, "USD"))).costUsd).toBe(1);
  expect((await totalsOf(late(0.25, "EUR"), late(1, "EUR"))).costUsd).toBe(null);
});

test("with no report at all, ARC counts the text, a tool's too, and rotates by that", async () => {
  const content = [{ type: "content", content: { type: "text", text: "a long file\n".repeat(3000) } }];
  const box = withAcp({
    config: ONE_CALL.config,
    agent: { contextWindow: 15_000 },
    script: { implement: [{ usage: null, updates: [{ ...TOOL, status: "completed", content }] }] },
  });
  await box.arc(0, "run", "--no-review");

  expect(box.events("session_rotated")).toMatchObject([{ reason: "context" }]);
  expect((await box.json("metrics")).totals).toMatchObject({ estimated: true, costUsd: null });
});

test.each([
  ["tokens", ["--max-tokens", "50000"], {}, context(60_000)],
  ["dollars", ["--max-cost", "1"], {}, context(900, { cost: { amount: 2, currency: "USD" } })],
  ["dollars by the config's prices", ["--max-cost", "1"], { medium: { input: 20, output: 20 } }, context(60_000)],
])("a budget of %s cancels the turn", async (_title, flags, prices, report) => {
  const box = withAcp({ config: { prices }, script: { implement: [{ updates: [report], hang: true }] } });
  const { stderr } = await box.arc(4, "run", ...flags);

  expect(stderr).toContain("budget");
  expect([noted(box, "cancelled").length, livingAgents(box)]).toEqual([1, []]);
  expect((await box.json("metrics")).totals.inputTokens).toBe(report.used);
});

test("a budget of tokens cancels a turn that reports nothing, by what its tools gave the model", async () => {
  const content = [{ type: "content", content: { type: "text", text: "a long file\n".repeat(3000) } }];
  const box = withAcp({
    script: { implement: [{ updates: [{ ...TOOL, status: "completed", content }], hang: true }] },
  });
  await box.arc(4, "run", "--max-tokens", "5000");
  expect(noted(box, "cancelled")).toHaveLength(1);
});

test("a cost total that begins anew is counted from there, and a compacted history is not taken for cached", async () => {
  const at = (used: number, amount: number) => ({ usage: { used, cost: { amount, currency: "USD" } } });
  expect(await totalsOf(at(50_000, 3), at(9000, 0.5))).toMatchObject({
    costUsd: 3.5,
    inputTokens: 59_000,
    cachedTokens: 0,
  });
});

test("an estimate gives way to the agent's count, and is not added to it", async () => {
  const turns = [1, 2].map((nth) => ({ when: { nth }, usage: { used: 30_000 * nth }, tokens: tokens(15_000, 10) }));
  const box = withAcp({ config: ONE_CALL.config, script: { implement: turns } });
  await box.arc(0, "run", "--no-review", "--max-tokens", "50000");
  expect(box.landed()).toEqual(["S-1", "S-2"]);
});

test("work whose last report passes the budget is still checked", async () => {
  const box = withAcp({ config: ONE_CALL.config });
  await box.arc(4, "run", "--max-cost", "0.25");
  expect([box.landed(), box.calls().length]).toEqual([["S-1"], 1]);
});

test("a dollar budget stops the run when the first call tells no cost", async () => {
  const box = withAcp({ script: { implement: [{ usage: { cost: null } }] } });
  expect((await box.arc(2, "run", "--max-cost", "5")).stderr).toContain("mine reports no cost");
  expect([box.calls().length, livingAgents(box)]).toEqual([1, []]);
});
