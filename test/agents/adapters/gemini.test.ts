import { expect, test } from "vitest";
import { gemini } from "../../../src/agents/adapters/gemini.ts";
import { ALARMING, callRequest, replay } from "../call.ts";

const init = { type: "init", session_id: "s" };
const chunk = (content, role = "assistant") => ({ type: "message", role, content });
const success = (total_tokens, input_tokens) => ({
  type: "result",
  status: "success",
  stats: { total_tokens, input_tokens },
});

test("the message is the chunks since the last tool call", () => {
  const tool = { type: "tool_use", tool_id: "1", tool_name: "glob" };
  const out = [init, chunk("Let me look"), tool, chunk("echo", "user"), chunk("So: "), chunk(ALARMING), success(9, 8)];
  expect(replay(gemini, { out })).toMatchObject({ message: `So: ${ALARMING}`, fault: undefined });
});

test("a request counts once with its thinking, an earlier call's not at all, and the total adds the rest", () => {
  const request = (id, timestamp) => ({
    type: "gemini",
    id,
    timestamp,
    tokens: { input: 500, cached: 50, output: 10, total: 530 },
  });
  const file = [
    request("old", "2001-01-01"),
    request("new", "2999-01-01"),
    request("new", "2999-01-01"),
    { $patch: { removeIds: ["old"] } },
  ];
  const read = replay(gemini, { out: [init, chunk("Done"), success(640, 600)], file });
  expect(read.compacted).toBe(true);
  expect(read.usage).toEqual([
    { inputTokens: 500, cachedTokens: 50, outputTokens: 30, contextTokens: 530 },
    { inputTokens: 100, cachedTokens: 0, outputTokens: 10 },
  ]);
});

test.each([
  ["fatal", 145, "Refused"],
  ["fatal", 144, "API key not valid"],
  ["context_overflow", 144, "The input token count (9) exceeds the maximum"],
  ["rate_limit", 173, "Check your plan and billing details"],
  ["transient", 244, "Internal"],
  ["model_unavailable", 1, "models/x is not found"],
  ["transient", 0, "Empty"],
])("a failed result is %s for exit %i and %j", (kind, exit, message) => {
  const out = [init, { type: "result", status: "error", error: { type: "Error", message } }];
  expect(replay(gemini, { out, exit }).kind).toBe(kind);
});

test("a silent success is an overflow only when the window was full", () => {
  expect(replay(gemini, { out: [init, success(1_040_000, 1_039_000)] }).kind).toBe("context_overflow");
  expect(replay(gemini, { out: [init, success(4000, 3900)] }).kind).toBeUndefined();
});

test("an at sign is escaped, and a prompt without one is left alone", () => {
  const input = (prompt) => gemini.launch(callRequest({ prompt }), [], {}).input;
  expect(input("Use @scope/cart")).toMatch(/^Use \\@scope\/cart\n/);
  expect(input("Use cart")).toBe("Use cart");
});
