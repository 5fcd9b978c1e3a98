import os from "node:os";
import path from "node:path";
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
import { describeToolCall } from "../driver/tool-call.ts";

const vendor: Vendor = {
  title: "GitHub Copilot CLI",
  login:
    "Run `copilot login`, or set COPILOT_GITHUB_TOKEN; with a provider of your own, check COPILOT_PROVIDER_API_KEY.",
};
// It denies a command such as `curl` for each URL that was not allowed, even one of the project's own server.
const IMPLEMENT = ["--allow-tool=write", "--allow-tool=shell", "--allow-all-urls", "--deny-tool=shell(git push)"];
const READ_ONLY = ["--available-tools=view,grep,rg,glob", "--deny-tool=write", "--deny-tool=shell"];
const LARGE_WINDOW = /^(claude-(sonnet|opus|fable)-(4\.[6-9]|[5-9])|claude-haiku-[5-9]|gpt-(5\.[4-9]|[6-9]))/;

export const copilot: CliAdapter = {
  vendor,
  npmPackage: "@github/copilot",
  // The first seen with `--session-id`, and the `session.usage_record` event.
  versions: { oldest: "1.0.51", fullUsage: "1.0.102" },
  models: { fast: "claude-haiku-5.5", standard: "claude-sonnet-5.5", strong: "claude-opus-5.5" },
  reportsCost: "no",
  offers: (model, env) =>
    Boolean(env.COPILOT_PROVIDER_BASE_URL) || /^(auto$|(claude|gpt|gemini|grok|kimi|mai)-|o\d)/.test(model),
  // The first request reports the account's real figure, which may be lower.
  contextWindow: (model, env) =>
    Number(env.COPILOT_PROVIDER_MAX_PROMPT_TOKENS) || (LARGE_WINDOW.test(model) ? 872_000 : 128_000),
  launch: ({ role, model, session, cwd, prompt }, userArgs, env) => ({
    args: [
      ...["--output-format", "json", "--no-auto-update", "--no-ask-user", `--model=${model}`, "-C", cwd],
      session.resumed ? `--resume=${session.id}` : `--session-id=${session.id}`,
      ...(role === "implement" ? IMPLEMENT : READ_ONLY),
      ...userArgs,
    ],
    // A server that the model left running would hold the call until the server ends.
    env: { COPILOT_TASK_WAIT_TIMEOUT_SECONDS: env.COPILOT_TASK_WAIT_TIMEOUT_SECONDS ?? "30" },
    input: prompt,
  }),
  reader: createReader,
  // It has no status command, but refuses to open an editor's session without a login.
  probe: {
    args: ["--no-auto-update", "--acp"],
    input: [
      { id: 1, method: "initialize", params: { protocolVersion: 1, clientCapabilities: {} } },
      { id: 2, method: "session/new", params: { cwd: os.tmpdir(), mcpServers: [] } },
    ]
      .map((request) => `${JSON.stringify({ jsonrpc: "2.0", ...request })}\n`)
      .join(""),
    isLoggedIn(stdout, _exitCode, env) {
      if (env.COPILOT_PROVIDER_BASE_URL || stdout.includes('"id":2,"result"')) return true;
      return env.COPILOT_OFFLINE === "true" || stdout.includes('"id":2,"error":{"code":-32000') ? false : undefined;
    },
  },
  sessionFile: (id, env) =>
    path.join(env.COPILOT_HOME ?? path.join(env.HOME ?? os.homedir(), ".copilot"), "session-state", id, "events.jsonl"),
};

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, data: Shape) =>
  z.object({ type: z.literal(type), agentId: z.string().nullish(), data: z.object(data) });

const errorSchema = z.object({ errorType: z.string(), message: z.string(), statusCode: z.number().nullish() });
const lineSchema = z.discriminatedUnion("type", [
  event("assistant.message", { content: z.string() }),
  event("tool.execution_start", { toolCallId: z.string(), toolName: z.string(), arguments: z.unknown().optional() }),
  event("tool.execution_complete", { toolCallId: z.string(), error: z.object({ code: z.string() }) }),
  event("model.call_failure", { statusCode: z.number(), errorMessage: z.string() }),
  event("session.error", errorSchema.shape),
  z.object({ type: z.literal("result"), exitCode: z.number() }),
]);

const usageSchema = z.object({
  inputTokens: z.number(),
  outputTokens: z.number(),
  cacheReadTokens: z.number().default(0),
  maxPromptTokens: z.number().positive().optional().catch(undefined),
});
const sessionLineSchema = z.discriminatedUnion("type", [
  event("session.usage_record", { usage: usageSchema }),
  event("session.compaction_complete", {
    success: z.boolean(),
    compactionTokensUsed: usageSchema.optional().catch(undefined),
  }),
  event("session.truncation", {}),
]);

function createReader(): Reader {
  const calls = new Map<string, string>();
  let hasBegun = false;
  let failure: Fault | undefined;
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      hasBegun ||= line !== undefined;
      switch (line?.type) {
        case "assistant.message":
          return line.agentId || !line.data.content ? [] : [{ type: "message", text: line.data.content }];
        case "tool.execution_start": {
          const action = describeToolCall(line.data.toolName, line.data.arguments);
          calls.set(line.data.toolCallId, action);
          return [{ type: "action", text: action }];
        }
        case "tool.execution_complete":
          return line.data.error.code === "denied"
            ? [{ type: "denied", text: calls.get(line.data.toolCallId) ?? "a tool" }]
            : [];
        case "model.call_failure": {
          // The CLI takes an empty account for a rate limit, and would retry for a minute.
          const found = providerFault(vendor, line.data.statusCode, line.data.errorMessage);
          return line.data.statusCode === 429 && found.kind === "fatal"
            ? [{ type: "fault", fault: found }, { type: "stop" }]
            : [];
        }
        case "session.error":
          if (!line.agentId) failure = faultOf(line.data);
          return [];
        case "result":
          if (line.exitCode === 0) failure = undefined;
          return [{ type: "done" }];
        default:
          return [];
      }
    },
    sessionLine: readSessionLine,
    end: (exitCode, stderr) => failure ?? (exitCode && !hasBegun ? faultAtStart(stderr) : undefined),
  };
}

function readSessionLine(text: string): AgentEvent[] {
  const line = parseJson(text, sessionLineSchema);
  if (!line) return [];
  if (line.type === "session.usage_record") {
    const { inputTokens, outputTokens, maxPromptTokens } = line.data.usage;
    const context = line.agentId ? {} : { contextTokens: inputTokens + outputTokens, contextWindow: maxPromptTokens };
    return [{ type: "usage", usage: { ...usageOf(line.data.usage), ...context } }];
  }
  const isShortened = line.type === "session.truncation" || line.data.success;
  const events: AgentEvent[] = isShortened && !line.agentId ? [{ type: "compacted" }] : [];
  const spent = line.type === "session.compaction_complete" && line.data.compactionTokensUsed;
  return spent ? [...events, { type: "usage", usage: usageOf(spent) }] : events;
}

function usageOf({ inputTokens, outputTokens, cacheReadTokens }: z.output<typeof usageSchema>): Usage {
  return { inputTokens, outputTokens, cachedTokens: cacheReadTokens };
}

function faultOf({ errorType, message, statusCode }: z.output<typeof errorSchema>): Fault {
  if (errorType === "quota") return billingFault(vendor, message);
  if (errorType === "context_limit") return fault("context_overflow", message);
  const found = providerFault(vendor, statusCode ?? undefined, message);
  if (found.kind !== "transient" && found.kind !== "refused") return found;
  if (["authentication", "authorization", "policy"].includes(errorType)) return loginFault(vendor, message);
  return errorType === "rate_limit" ? limitFault(message) : found;
}

function faultAtStart(stderr: string): Fault {
  const reason = /^Error\b.*/m.exec(stderr)?.[0] ?? "";
  if (/No session, task, or name matched/.test(reason)) return fault("session_lost", reason);
  if (/authenticat/i.test(reason)) return loginFault(vendor, reason);
  const found = providerFault(vendor, undefined, reason);
  return found.kind === "transient" ? startFault(vendor, stderr) : found;
}
