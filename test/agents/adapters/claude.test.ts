import { expect, test } from "vitest";
import { claude } from "../../../src/agents/adapters/claude.ts";
import { ALARMING, replay } from "../call.ts";

const usage = { input_tokens: 5, cache_read_input_tokens: 600, cache_creation_input_tokens: 40, output_tokens: 1 };
const message = (id, text = "", model = "claude-x") => ({ id, model, usage, content: [{ type: "text", text }] });
const result = (fields) => ({ type: "result", subtype: "success", is_error: false, ...fields });
const failing = (error, fields = {}, before = []) => ({
  out: [
    ...before,
    { type: "assistant", error, message: message("e", "", "<synthetic>") },
    result({ is_error: true, result: "No", ...fields }),
  ],
  exit: 1,
});

test("each request counts once, and the result adds the dollars and what the stream left out", () => {
  const total = {
    inputTokens: 110,
    cacheReadInputTokens: 1200,
    cacheCreationInputTokens: 80,
    outputTokens: 90,
    costUSD: 0.25,
  };
  const out = [
    { type: "stream_event", event: { type: "message_start", message: message("a") } },
    { type: "assistant", message: message("a", "First") },
    { type: "assistant", message: message("a", "Second") },
    { type: "stream_event", event: { type: "message_delta", usage: { output_tokens: 70 } } },
    { type: "assistant", parent_tool_use_id: "t", message: message("b", "From a subagent") },
    result({ result: ALARMING, model_usage_since_last_result: { "claude-x": total } }),
  ];
  const read = replay(claude, { out });
  expect(read).toMatchObject({ message: ALARMING, fault: undefined });
  expect(read.usage).toEqual([
    { inputTokens: 645, cachedTokens: 600, outputTokens: 70, contextTokens: 715 },
    { inputTokens: 645, cachedTokens: 600, outputTokens: 1 },
    { inputTokens: 100, cachedTokens: 0, outputTokens: 19, costUsd: 0.25 },
  ]);
});

test.each([
  ["fatal", "authentication_failed", {}],
  ["fatal", "billing_error", { api_error_status: 400 }],
  ["rate_limit", "rate_limit", { api_error_status: 429 }],
  ["refused", "unknown", { api_error_status: 400 }],
  ["transient", "server_error", { api_error_status: null }],
  ["model_unavailable", "model_not_found", { api_error_status: 404 }],
  ["context_overflow", "invalid_request", { terminal_reason: "prompt_too_long" }],
  ["session_lost", undefined, { errors: ["No conversation found with that id"] }],
  [undefined, undefined, { subtype: "error_max_turns" }],
  [undefined, undefined, { terminal_reason: "aborted_tools" }],
])("a failed result is %s for %s %j", (kind, error, fields) =>
  expect(replay(claude, failing(error, fields)).kind).toBe(kind),
);

test("a subscription's limit says when it resets", () => {
  const limit = {
    type: "rate_limit_event",
    rate_limit_info: { status: "rejected", resetsAt: Date.now() / 1000 + 7200 },
  };
  expect(replay(claude, failing("rate_limit", {}, [limit])).fault.retryAfterSeconds).toBeCloseTo(7200, -2);
});

test("a refused login is stopped at its second retry", () => {
  const retry = (attempt) => ({
    out: [{ type: "system", subtype: "api_retry", attempt, error: "authentication_failed" }],
  });
  expect(replay(claude, retry(1))).toMatchObject({ stopped: false, kind: undefined });
  expect(replay(claude, retry(2))).toMatchObject({ stopped: true, kind: "fatal" });
});

test("compaction and denials are noted", () => {
  const out = [
    { type: "system", subtype: "compact_boundary" },
    result({ permission_denials: [{ tool_name: "Write", tool_input: { file_path: "/etc/x", content: "y" } }] }),
  ];
  expect(replay(claude, { out })).toMatchObject({ compacted: true, denied: ["Write /etc/x"] });
});

test("the cost of a helper model does not pass for the call's, when the main model's is unknown", () => {
  const total = { inputTokens: 10, cacheReadInputTokens: 0, cacheCreationInputTokens: 0, outputTokens: 5, costUSD: 1 };
  const totals = { "gateway-x": { ...total, costBasis: "unknown" }, "claude-x": total };
  const read = replay(claude, { out: [result({ model_usage_since_last_result: totals })] });
  expect(read.usage).toEqual([{ inputTokens: 20, cachedTokens: 0, outputTokens: 10, costUsd: undefined }]);
});
