import { expect, test } from "vitest";
import { faultOf } from "../../../src/agents/acp/faults.ts";
import { ALARMING } from "../call.ts";
import { type AcpTurn, chunk, livingAgents, noted, ONE_CALL, withAcp } from "./support.ts";

const firstTurn = (turn: AcpTurn) => withAcp({ ...ONE_CALL, script: { implement: [{ when: { nth: 1 }, ...turn }] } });
const endings = (box) => box.events("call_finished").map(({ ended }) => ended);

test.each([
  [-32000, "Authentication required", undefined, "fatal"],
  [401, "That key is not known", undefined, "fatal"],
  [-32603, "Internal error", { details: '401 {"error":{}}' }, "fatal"],
  [-32603, "Internal error", { statusCode: 402 }, "fatal"],
  [-32603, "Internal error: no key", { errorName: "ProviderAuthError" }, "fatal"],
  [429, "Slow down", undefined, "rate_limit"],
  [-32000, "Rate limit exceeded", undefined, "rate_limit"],
  [-32603, "Internal error", "API Error: 429", "rate_limit"],
  [-32603, "Internal error", { details: "400 prompt is too long" }, "context_overflow"],
  [-32603, "The model huge does not exist", undefined, "model_unavailable"],
  [400, "Bad image", undefined, "refused"],
  [-32602, "Invalid params", undefined, "refused"],
  [-32601, "Method not found", undefined, "refused"],
  [503, "Overloaded", undefined, "transient"],
  [-32603, "Read 401 files, then failed", undefined, "transient"],
])("the error %i %s with %j is %s", (code, message, data, kind) => {
  expect(faultOf({ title: "Mine", login: "Log in." }, { code, message, data }).kind).toBe(kind);
});

test.each([
  [{ retryAfter: 20 }, 20],
  [{ retry_after_ms: 1500 }, 2],
  [{ headers: { "retry-after": "7" } }, 7],
  ["Retry-After: 90", 90],
  [{ retryAfter: "2031-01-01T10:00:00Z" }, undefined],
  [{ retryAfter: null }, undefined],
])("a limit with %j lasts %s seconds", (data, seconds) => {
  const error = { code: 429, message: "Slow down", data };
  expect(faultOf({ title: "Mine", login: "Log in." }, error).retryAfterSeconds).toBe(seconds);
});

test.each([
  ["a rate limit", { error: { code: 429, message: "Try again in 1s" } }, "rate_limit"],
  ["an outage", { error: { code: 503, message: "Overloaded" } }, "transient"],
  ["max_tokens", { stopReason: "max_tokens" }, "context_overflow"],
  ["refusal", { stopReason: "refusal" }, "refused"],
])("%s is outlasted, at no attempt", async (_title, turn, kind) => {
  const box = firstTurn({ idle: true, ...turn });
  await box.arc(0, "run", "--no-review");
  expect([endings(box), box.events("attempt_failed"), livingAgents(box)]).toEqual([[kind, "exited"], [], []]);
});

test.each([
  ["the provider's error keeps", { code: 429, message: "Try again in 1s" }, 1],
  ["an error of the agent's own ends", { code: -32603, message: "The worker is gone" }, 2],
])("%s a session that has served a story", async (_title, error, processes) => {
  const script = { implement: [{ when: { nth: 2 }, idle: true, error }] };
  const box = withAcp({ config: ONE_CALL.config, script });
  await box.arc(0, "run", "--no-review");
  expect([box.calls().length, noted(box, "started").length]).toEqual([3, processes]);
});

test.each([
  ["max_turn_requests", { stopReason: "max_turn_requests" }, "its own limit of requests"],
  ["cancelled", { stopReason: "cancelled" }, "gave up its turn"],
  ["a crash", { exit: 7, before: "echo out of memory >&2" }, "exited with 7; its stderr ends: out of memory"],
  ["a closed stdout", { closesStdout: true }, "broke off in the middle of its turn"],
  ["an empty turn", { before: "echo no key is set >&2" }, "without a word; its stderr ends: no key is set"],
])("after %s the work is checked, and a refusal says what happened", async (_title, turn, words) => {
  const box = firstTurn({ idle: true, reply: null, ...turn });
  await box.arc(0, "run", "--no-review");
  expect(box.events("attempt_failed").map((event) => JSON.stringify(event))).toEqual([expect.stringContaining(words)]);
  expect(box.landed()).toEqual(["S-1"]);
});

test("an answer with no stop reason ends the turn, which is not paid for again", async () => {
  const box = firstTurn({ answer: null });
  await box.arc(0, "run", "--no-review");
  expect([endings(box), box.landed()]).toEqual([["exited"], ["S-1"]]);
});

test("an agent that dies at the prompt of its second story is started anew, at no attempt", async () => {
  const box = withAcp({ config: ONE_CALL.config, script: { implement: [{ when: { nth: 2 }, idle: true, exit: 1 }] } });
  await box.arc(0, "run", "--no-review");
  expect([endings(box), box.events("attempt_failed")]).toEqual([["exited", "session_lost", "exited"], []]);
});

test("lines that are no messages, unknown messages and alarming words change nothing", async () => {
  const raw = [
    "Loading the plugins…",
    "[1, 2]",
    '{"jsonrpc":"2.0","id":99,"result":{}}',
    '{"jsonrpc":"2.0","method":"_vendor/news","params":{}}',
    '{"jsonrpc":"2.0","id":"x","method":"fs/read_text_file","params":{}}',
  ];
  const box = firstTurn({ raw, updates: [{ sessionUpdate: "from_the_future" }, chunk(`${ALARMING}\n`)] });
  const { stderr } = await box.arc(0, "run", "--no-review");

  expect([stderr, endings(box)]).toEqual(["", ["exited"]]);
  expect(box.read(box.events("call_started")[0].log)).toContain("Loading the plugins…");
  expect(box.read(".arc/DECISIONS.md")).toContain("Chose for S-1");
});

test.each([
  ["that used no token is a fault", { inputTokens: 0, outputTokens: 0 }, 2],
  ["that used tokens is the model's", { inputTokens: 900, outputTokens: 9 }, 0],
])("an error worded as the message of a turn %s", async (_title, tokens, code) => {
  await firstTurn({ updates: [chunk("Error: HTTP 401")], reply: null, tokens }).arc(code, "run", "--no-review");
});

test("an agent that is silent at its start is started once more", async () => {
  const box = withAcp({
    ...ONE_CALL,
    config: { ...ONE_CALL.config, timeouts: { idle: "3s" } },
    traits: { isSilentOnce: true },
  });
  await box.arc(0, "run", "--no-review");
  expect([noted(box, "started").length, box.events("attempt_failed"), livingAgents(box)]).toEqual([2, [], []]);
});

test.each([
  [
    "has no login",
    { traits: { refuses: { code: -32000, message: "Sign in", data: { authMethods: [{ id: "key" }] } } } },
    /could not log in: Sign in\nLog in/,
  ],
  [
    "refuses a session",
    { traits: { refuses: { message: "No provider is set" } } },
    /did not start: No provider is set/,
  ],
  ["speaks another version", { traits: { protocol: 2 } }, /speaks version 2 of ACP/],
  [
    "never answers",
    {
      agent: { acp: ["sh", "-c", "echo Open the page to log in >&2; sleep 120"] },
      config: { timeouts: { idle: "1s" } },
    },
    /did not open a session in time; its stderr ends: Open the page to log in/,
  ],
  [
    "exits at once",
    { agent: { acp: ["sh", "-c", "echo unknown flag --acp >&2; exit 1"] } },
    /did not start: unknown flag/,
  ],
])("an agent that %s stops the run at no attempt, and doctor says why", async (_title, setup, words) => {
  const box = withAcp(setup);
  expect((await box.arc(2, "run")).stderr).toMatch(words);
  const { findings } = JSON.parse((await box.arc(2, "doctor", "--no-gates", "--json")).stdout);

  expect(findings.filter(({ state }) => state === "error")).toMatchObject([{ message: expect.stringMatching(words) }]);
  expect([box.events("attempt_failed"), box.calls(), livingAgents(box)]).toEqual([[], [], []]);
});
