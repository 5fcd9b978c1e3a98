import { afterEach, expect, test, vi } from "vitest";
import { codex } from "../../../src/agents/adapters/codex.ts";
import { ALARMING, callRequest, replay } from "../call.ts";

afterEach(() => vi.useRealTimers());

const started = { type: "thread.started", thread_id: "thread-1" };
const said = { type: "item.completed", item: { type: "agent_message", text: ALARMING } };
const completed = {
  type: "turn.completed",
  usage: { input_tokens: 9000, cached_input_tokens: 100, output_tokens: 90 },
};
const retry = (reason) => ({ type: "error", message: `Reconnecting... ${reason}` });
const failing = (message) => replay(codex, { out: [started, { type: "turn.failed", error: { message } }], exit: 1 });
const resumed = (id) => ({ session: { id, resumed: true } });

test("a resumed call counts its own requests, not the thread's total", () => {
  const file = [
    { type: "event_msg", payload: { model_context_window: 95_000 } },
    {
      type: "token_usage_record",
      payload: { usage: { input_tokens: 400, cached_input_tokens: 100, output_tokens: 20 } },
    },
    { type: "compacted" },
  ];
  const read = replay(codex, {
    out: [started, retry("1/5 (status: 429)"), said, completed],
    file,
    request: resumed("thread-1"),
  });
  expect(read).toMatchObject({ message: ALARMING, fault: undefined, compacted: true });
  expect(read.usage).toEqual([
    { inputTokens: 400, cachedTokens: 100, outputTokens: 20, contextTokens: 420, contextWindow: 95_000 },
  ]);
});

test("a new thread's total stands in for a session file that is out of reach", () => {
  expect(replay(codex, { out: [started, completed] })).toMatchObject({
    sessionId: "thread-1",
    usage: [{ inputTokens: 9000 }],
  });
});

test("another thread than the one asked for is a lost session", () => {
  expect(replay(codex, { out: [started], request: resumed("other") })).toMatchObject({
    kind: "session_lost",
    stopped: true,
  });
});

test.each([
  ["fatal", "unexpected status 401 Unauthorized"],
  ["fatal", "Missing environment variable: `KEY`."],
  ["fatal", "Quota exceeded. Check your plan and billing details."],
  ["rate_limit", "exceeded retry limit, last status: 429"],
  ["context_overflow", "No room in the model's context window"],
  ["model_unavailable", "The model `x` does not exist"],
  ["refused", '{"error":{"message":"Bad item","type":"invalid_request_error"}}'],
  ["transient", "High demand"],
])("a failed turn is %s for %j", (kind, message) => expect(failing(message).kind).toBe(kind));

test.each([
  ["9:30 PM", 1860],
  ["Mar 3rd, 2031 9:00 PM", 86_460],
  ["8:00 PM", undefined],
])("a usage limit until %s, met at nine, is a wait of %s seconds", (time, retryAfterSeconds) => {
  vi.setSystemTime(new Date(2031, 2, 2, 21));
  expect(failing(`You hit your usage limit. Buy more or try again at ${time}.`).fault).toMatchObject({
    kind: "rate_limit",
    retryAfterSeconds,
  });
});

test("a CLI that waits in silence is typed by its last error, and one that waits for the network is stopped", () => {
  expect(replay(codex, { out: [started, retry("1/5 (last status: 429)")], exit: null }).kind).toBe("rate_limit");
  const out = [started, ...Array(5).fill(retry("waiting for network"))];
  expect(replay(codex, { out, exit: null })).toMatchObject({ kind: "transient", stopped: true });
});

test("the user's sandbox takes the place of ARC's only where the agent may write", () => {
  const sandboxes = (role) =>
    codex
      .launch(callRequest({ role }), ["-s", "danger-full-access"], {})
      .args.filter((_, index, args) => args[index - 1] === "-s");
  expect([sandboxes("implement"), sandboxes("review")]).toEqual([["danger-full-access"], ["read-only"]]);
});
