import { expect, test } from "vitest";
import { copilot } from "../../../src/agents/adapters/copilot.ts";
import { ALARMING, replay } from "../call.ts";

const event = (type, data, more = {}) => ({ type, data, ...more });
const failing = (data) => ({ out: [event("session.error", data), { type: "result", exitCode: 1 }], exit: 1 });

test("the message is the main agent's last, and neither prose nor the echoed prompt is a fault", () => {
  const out = [
    event("user.message", { content: ALARMING }),
    event("assistant.message", { content: ALARMING }),
    event("assistant.message", { content: "a subagent's note" }, { agentId: "sub" }),
    { type: "result", exitCode: 0 },
  ];
  expect(replay(copilot, { out })).toMatchObject({ message: ALARMING, fault: undefined });
});

test("subagents and compaction are paid for, but are not the session's size", () => {
  const usage = { inputTokens: 700, outputTokens: 30, cacheReadTokens: 200, maxPromptTokens: 64_000 };
  const spent = { inputTokens: 700, outputTokens: 30, cachedTokens: 200 };
  const file = [
    event("session.usage_record", { usage }),
    event("session.usage_record", { usage }, { agentId: "sub" }),
    event("session.compaction_complete", { success: true, compactionTokensUsed: usage }),
  ];
  const result = replay(copilot, { file });
  expect(result.usage).toEqual([{ ...spent, contextTokens: 730, contextWindow: 64_000 }, spent, spent]);
  expect(result.compacted).toBe(true);
  expect(replay(copilot, { file: [event("session.truncation", {})] }).compacted).toBe(true);
});

test.each([
  ["fatal", { errorType: "authentication", message: "Refused", statusCode: 401 }],
  ["fatal", { errorType: "policy", message: "Your organisation forbids it" }],
  ["fatal", { errorType: "quota", message: "None left" }],
  ["fatal", { errorType: "query", message: "402 Pay first", statusCode: 402 }],
  ["rate_limit", { errorType: "rate_limit", message: "Later" }],
  ["transient", { errorType: "query", message: "529 Busy", statusCode: 529 }],
  ["transient", { errorType: "query", message: "Could not connect" }],
  ["context_overflow", { errorType: "query", message: "It rejected the prompt as too long" }],
  ["model_unavailable", { errorType: "query", message: "Nothing there", statusCode: 404 }],
])("a session error is %s for %j", (kind, data) => expect(replay(copilot, failing(data)).kind).toBe(kind));

test.each([
  ["Error: No authentication information found.", { kind: "fatal", message: expect.stringContaining("copilot login") }],
  ["Error: No session, task, or name matched 'x'.", { kind: "session_lost" }],
  ['Error: Model "x" from --model flag is not available.', { kind: "model_unavailable" }],
  ["error: unexpected argument '--x'", { kind: "fatal", message: expect.stringContaining("'--x'") }],
])("an exit with only %j on stderr is typed", (stderr, fault) =>
  expect(replay(copilot, { stderr, exit: 1 }).fault).toMatchObject(fault),
);

test("an empty account is stopped at its first refusal, and a plain limit is left to the CLI's retries", () => {
  const refused = (errorMessage) =>
    replay(copilot, { out: [event("model.call_failure", { statusCode: 429, errorMessage })], exit: null });
  expect(refused('{"code":"insufficient_quota"}')).toMatchObject({ kind: "fatal", stopped: true });
  expect(refused("Slow down")).toMatchObject({ kind: undefined, stopped: false });
});

test("the login is read from the answer to opening a session", () => {
  const answers = [{ result: {} }, { error: { code: -32000 } }, { error: { code: -32603 } }];
  const verdicts = answers.map((answer) => copilot.probe.isLoggedIn(JSON.stringify({ id: 2, ...answer }), 0, {}));
  expect(verdicts).toEqual([true, false, undefined]);
});
