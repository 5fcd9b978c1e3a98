import * as z from "zod";
import { parseJson } from "../../text/json.ts";
import type { Fault, Usage } from "../agent.ts";
import type { AgentEvent, CliAdapter, Reader } from "../driver/adapter.ts";
import {
  billingFault,
  fault,
  limitFault,
  loginFault,
  providerFault,
  startFault,
  type Vendor,
} from "../driver/faults.ts";
import { withoutFlags } from "../driver/restrictions.ts";
import { describeToolCall } from "../driver/tool-call.ts";

const vendor: Vendor = { title: "Claude Code", login: "Run `claude auth login`, or check ANTHROPIC_API_KEY." };
const IMPLEMENT = ["--permission-mode=acceptEdits", "--allowedTools=Bash", "--disallowedTools=Bash(git push *)"];
const READ_ONLY = [
  "--permission-mode=dontAsk",
  "--tools=Read,Grep,Glob",
  "--disallowedTools=Bash,Write,Edit,NotebookEdit,mcp__*",
  "--strict-mcp-config",
];
const ALIAS = /^(haiku|sonnet|opus|fable|opusplan|best|default)(\[1m\])?$/;

export const claude: CliAdapter = {
  vendor,
  npmPackage: "@anthropic-ai/claude-code",
  // The first seen with `auth status`, and the field `model_usage_since_last_result`.
  versions: { oldest: "2.1.40", fullUsage: "2.1.309" },
  models: { fast: "haiku", standard: "sonnet", strong: "opus" },
  reportsCost: "yes",
  // A version with a dot is Copilot's spelling, which Anthropic does not know.
  offers: (model) => ALIAS.test(model) || (/claude-|^arn:/.test(model) && !/\d\.\d/.test(model)),
  // The newer models report a million tokens, but the CLI compacts them within 400,000.
  contextWindow: (model) => (ALIAS.test(model) || /claude-[a-z]+-[5-9]|\[1m\]/.test(model) ? 400_000 : 200_000),
  launch: ({ role, model, session, prompt, maxCostUsd }, userArgs) => ({
    args: [
      ...["--print", "--output-format=stream-json", "--verbose", "--include-partial-messages", `--model=${model}`],
      session.resumed ? `--resume=${session.id}` : `--session-id=${session.id}`,
      // Rounded up, so that a call which this ends is over its budget by ARC's count too.
      ...(maxCostUsd === undefined ? [] : [`--max-budget-usd=${(Math.max(0, maxCostUsd) + 0.0001).toFixed(4)}`]),
      ...(role === "implement"
        ? [...IMPLEMENT, ...userArgs]
        : [...withoutFlags(userArgs, ["--dangerously-skip-permissions"], []), ...READ_ONLY]),
    ],
    // A background job would wake the model after its answer, and `@name` in a story would attach a file.
    env: { CLAUDE_CODE_DISABLE_BACKGROUND_TASKS: "1", CLAUDE_CODE_DISABLE_ATTACHMENTS: "1" },
    input: prompt,
  }),
  reader: createReader,
  probe: {
    args: ["auth", "status"],
    isLoggedIn: (stdout) => (stdout.includes('"loggedIn"') ? /"loggedIn": *true/.test(stdout) : undefined),
  },
};

const tokens = z.number().nullish();
const usageSchema = z.object({
  input_tokens: tokens,
  cache_read_input_tokens: tokens,
  cache_creation_input_tokens: tokens,
  output_tokens: tokens,
});
const blockSchema = z.object({
  text: z.string().optional(),
  name: z.string().optional(),
  input: z.unknown().optional(),
});
const messageSchema = z.object({
  id: z.string(),
  model: z.string(),
  usage: usageSchema,
  content: z.array(blockSchema),
});
const totalSchema = z.object({
  inputTokens: z.number(),
  outputTokens: z.number(),
  cacheReadInputTokens: z.number(),
  cacheCreationInputTokens: z.number(),
  costUSD: z.number().optional(),
  costBasis: z.string().optional(),
});
const resultSchema = z.object({
  type: z.literal("result"),
  is_error: z.boolean(),
  subtype: z.string(),
  result: z.string().optional(),
  errors: z.array(z.string()).default([]),
  terminal_reason: z.string().nullish(),
  api_error_status: z.number().nullish(),
  permission_denials: z.array(z.object({ tool_name: z.string(), tool_input: z.unknown().optional() })).default([]),
  model_usage_since_last_result: z.record(z.string(), totalSchema).catch({}),
});
const lineSchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("system"),
    subtype: z.string(),
    attempt: z.number().default(0),
    error: z.string().nullish(),
  }),
  z.object({
    type: z.literal("stream_event"),
    parent_tool_use_id: z.null().optional(),
    event: z.object({ message: messageSchema.optional(), usage: usageSchema.optional() }),
  }),
  z.object({
    type: z.literal("assistant"),
    parent_tool_use_id: z.string().nullish(),
    message: messageSchema,
    error: z.string().nullish(),
  }),
  z.object({
    type: z.literal("rate_limit_event"),
    rate_limit_info: z.object({ status: z.string(), resetsAt: z.number().optional() }),
  }),
  resultSchema,
]);

type Tokens = z.output<typeof usageSchema>;
type Result = z.output<typeof resultSchema>;

function createReader(): Reader {
  const counted = new Set<string>();
  let opening: Tokens = {};
  let error: string | undefined;
  let resetsAt: number | undefined;
  let hasBegun = false;
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      hasBegun ||= line !== undefined;
      switch (line?.type) {
        case "system":
          if (line.subtype === "compact_boundary") return [{ type: "compacted" }];
          // The first retry may follow a refreshed token; the other nine would take three minutes.
          if (line.error !== "authentication_failed" || line.attempt < 2) return [];
          return [
            { type: "fault", fault: loginFault(vendor, "the provider refused its key or login") },
            { type: "stop" },
          ];
        case "stream_event":
          if (line.event.message) {
            counted.add(line.event.message.id);
            opening = line.event.message.usage;
          }
          return line.event.usage ? [{ type: "usage", usage: usageOf(line.event.usage, opening, true) }] : [];
        case "assistant": {
          const { id, model, usage, content } = line.message;
          const isMain = !line.parent_tool_use_id;
          if (isMain) error = line.error ?? undefined;
          if (model === "<synthetic>") return [];
          const events = content.flatMap((block) => blockEvents(block, isMain));
          if (counted.has(id)) return events;
          counted.add(id);
          return [...events, { type: "usage", usage: usageOf(usage, {}, isMain) }];
        }
        case "rate_limit_event":
          resetsAt = line.rate_limit_info.status === "rejected" ? line.rate_limit_info.resetsAt : undefined;
          return [];
        case "result":
          return resultEvents(line, faultOf(line, error, resetsAt));
        default:
          return [];
      }
    },
    end(exitCode, stderr) {
      if (!exitCode || hasBegun) return undefined;
      return /Session ID .* already in use/.test(stderr) ? fault("session_lost", stderr) : startFault(vendor, stderr);
    },
  };
}

function blockEvents({ text, name, input }: z.output<typeof blockSchema>, isMain: boolean): AgentEvent[] {
  if (name) return [{ type: "action", text: describeToolCall(name, input) }];
  return text && isMain ? [{ type: "message", text }] : [];
}

/** A stream's last usage has the output tokens, and may leave the input to its first. */
function usageOf(last: Tokens, first: Tokens, isMain: boolean): Usage {
  const read = (key: keyof Tokens): number => last[key] || first[key] || 0;
  const cachedTokens = read("cache_read_input_tokens");
  const inputTokens = read("input_tokens") + read("cache_creation_input_tokens") + cachedTokens;
  const outputTokens = read("output_tokens");
  return { inputTokens, outputTokens, cachedTokens, contextTokens: isMain ? inputTokens + outputTokens : undefined };
}

function resultEvents(result: Result, failure: Fault | undefined): AgentEvent[] {
  const totals = Object.values(result.model_usage_since_last_result);
  // The cost of only some models, such as the one that writes titles, would pass for the whole call's.
  const isPriced = totals.every(({ costBasis, costUSD }) => costBasis !== "unknown" && costUSD !== undefined);
  const events: AgentEvent[] = totals.map((total) => ({
    type: "total",
    usage: {
      inputTokens: total.inputTokens + total.cacheReadInputTokens + total.cacheCreationInputTokens,
      outputTokens: total.outputTokens,
      cachedTokens: total.cacheReadInputTokens,
      costUsd: isPriced ? total.costUSD : undefined,
    },
  }));
  for (const { tool_name, tool_input } of result.permission_denials) {
    events.push({ type: "denied", text: describeToolCall(tool_name, tool_input) });
  }
  if (failure) events.push({ type: "fault", fault: failure });
  else if (result.result) events.push({ type: "message", text: result.result });
  return [...events, { type: "done" }];
}

function faultOf(result: Result, error: string | undefined, resetsAt: number | undefined): Fault | undefined {
  // A cap on turns or dollars, or a signal, ends a call without being a fault.
  if (!result.is_error || result.subtype.startsWith("error_max") || result.terminal_reason?.startsWith("aborted")) {
    return undefined;
  }
  const message = result.result ?? result.errors.join(" ");
  if (result.errors.some((text) => text.startsWith("No conversation found"))) return fault("session_lost", message);
  if (result.terminal_reason === "prompt_too_long") return fault("context_overflow", message);
  if (error === "authentication_failed") return loginFault(vendor, message);
  if (error === "billing_error") return billingFault(vendor, message);
  const seconds = Math.ceil((resetsAt ?? 0) - Date.now() / 1000);
  if (error === "rate_limit") return limitFault(message, seconds > 0 ? seconds : undefined);
  return providerFault(vendor, result.api_error_status ?? undefined, message);
}
