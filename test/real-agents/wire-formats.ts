import { randomUUID } from "node:crypto";

/** `input` includes `cached`. */
export interface Tokens {
  input: number;
  cached: number;
  output: number;
}

/** What the model says in one request: some text, or a tool call whose input is a string only for a free-form tool. */
export interface Answer {
  model: string;
  text?: string;
  tool?: { name: string; input: object | string };
  tokens: Tokens;
}

/** The server-sent events of an answer, by the end of the request's path. */
export const WIRE_FORMATS: Record<string, (answer: Answer) => object[]> = {
  "/messages": anthropic,
  "/responses": openAiResponses,
  ":streamGenerateContent": google,
  ":generateContent": google,
};

function anthropic({ model, text, tool, tokens }: Answer) {
  const usage = {
    input_tokens: tokens.input - tokens.cached,
    cache_read_input_tokens: tokens.cached,
    cache_creation_input_tokens: 0,
    output_tokens: 1,
  };
  const [block, delta] = tool
    ? [
        { type: "tool_use", id: `toolu_${randomUUID()}`, name: tool.name, input: {} },
        { type: "input_json_delta", partial_json: JSON.stringify(tool.input) },
      ]
    : [
        { type: "text", text: "" },
        { type: "text_delta", text },
      ];
  return [
    {
      type: "message_start",
      message: { id: `msg_${randomUUID()}`, type: "message", role: "assistant", model, content: [], usage },
    },
    { type: "content_block_start", index: 0, content_block: block },
    { type: "content_block_delta", index: 0, delta },
    { type: "content_block_stop", index: 0 },
    {
      type: "message_delta",
      delta: { stop_reason: tool ? "tool_use" : "end_turn" },
      usage: { output_tokens: tokens.output },
    },
    { type: "message_stop" },
  ];
}

function openAiResponses({ model, text, tool, tokens }: Answer) {
  const id = randomUUID();
  const item = tool
    ? { type: "custom_tool_call", id: `ctc_${id}`, call_id: `call_${id}`, name: tool.name, input: tool.input }
    : { type: "message", id: `msg_${id}`, role: "assistant", content: [{ type: "output_text", text }] };
  const usage = {
    input_tokens: tokens.input,
    input_tokens_details: { cached_tokens: tokens.cached },
    output_tokens: tokens.output,
    total_tokens: tokens.input + tokens.output,
  };
  return [
    { type: "response.created", response: { id: `resp_${id}`, model } },
    { type: "response.output_item.done", output_index: 0, item },
    { type: "response.completed", response: { id: `resp_${id}`, model, status: "completed", usage } },
  ];
}

function google({ model, text, tool, tokens }: Answer) {
  const thoughts = Math.floor(tokens.output / 4);
  const part = tool ? { functionCall: { name: tool.name, args: tool.input } } : { text };
  const usageMetadata = {
    promptTokenCount: tokens.input,
    cachedContentTokenCount: tokens.cached,
    candidatesTokenCount: tokens.output - thoughts,
    thoughtsTokenCount: thoughts,
    totalTokenCount: tokens.input + tokens.output,
  };
  return [
    {
      modelVersion: model,
      candidates: [{ content: { role: "model", parts: [part] }, finishReason: "STOP" }],
      usageMetadata,
    },
  ];
}
