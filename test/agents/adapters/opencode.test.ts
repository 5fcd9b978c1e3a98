import { expect, test } from "vitest";
import { opencode } from "../../../src/agents/adapters/opencode.ts";
import { ALARMING, replay } from "../call.ts";

const event = (type, fields = {}) => ({ type, sessionID: "ses_1", ...fields });
const start = event("step_start");
const text = (words, synthetic = false) => event("text", { part: { text: words, synthetic } });
const error = (name, data = {}) => event("error", { error: { name, data } });
const finish = (cost) =>
  event("step_finish", {
    part: { reason: "stop", cost, tokens: { input: 100, output: 20, reasoning: 5, cache: { read: 300, write: 7 } } },
  });
const logged = (message) =>
  `timestamp=t level=ERROR run=r message="stream error" agent=build mode=primary error.error="${message}"`;

test("a step's usage includes its cache and reasoning, and a price of zero is no price", () => {
  const read = replay(opencode, { out: [start, finish(0.5), text(ALARMING), finish(0)] });
  const tokens = { inputTokens: 407, cachedTokens: 300, outputTokens: 25, contextTokens: 432 };
  expect(read).toMatchObject({ message: ALARMING, sessionId: "ses_1", fault: undefined });
  expect(read.usage).toEqual([{ ...tokens, costUsd: 0.5 }, tokens]);
});

test("an overflow that it recovers from is a compaction, and a second one is stopped", () => {
  const once = [start, error("ContextOverflowError"), text("A summary"), text("Go on", true)];
  expect(replay(opencode, { out: [...once, text("Done")], exit: 1 })).toMatchObject({
    compacted: true,
    kind: undefined,
    message: "Done",
  });
  expect(replay(opencode, { out: [...once, error("ContextOverflowError")], exit: null })).toMatchObject({
    kind: "context_overflow",
    stopped: true,
    message: "",
  });
});

test.each([
  ["fatal", "APIError", { statusCode: 401 }],
  ["fatal", "APIError", { statusCode: 429, message: "Please check your plan and billing details." }],
  ["rate_limit", "APIError", { statusCode: 429 }],
  ["transient", "APIError", { message: "Cannot connect" }],
  ["model_unavailable", "UnknownError", { message: "Unexpected server error." }],
])("an error is %s for %s %j", (kind, name, data) =>
  expect(replay(opencode, { out: [error(name, data)], exit: 1 }).kind).toBe(kind),
);

test("a CLI that waits in silence is typed by its log", () => {
  expect(replay(opencode, { stderr: logged("Rate limit reached. Try again in 2h."), exit: null }).fault).toMatchObject({
    kind: "rate_limit",
    retryAfterSeconds: 7200,
  });
  expect(replay(opencode, { stderr: logged("Your credit balance is too low"), exit: null })).toMatchObject({
    kind: "fatal",
    stopped: true,
  });
});
