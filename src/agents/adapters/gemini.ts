import os from "node:os";
import path from "node:path";
import * as z from "zod";
import { listFolder } from "../../os/files.ts";
import { packagedFile } from "../../os/layout.ts";
import { parseJson } from "../../text/json.ts";
import type { Fault } from "../agent.ts";
import type { AgentEvent, CliAdapter, Environment, Reader } from "../driver/adapter.ts";
import { fault, limitFault, loginFault, providerFault, startFault, type Vendor } from "../driver/faults.ts";
import { describeToolCall } from "../driver/tool-call.ts";

const vendor: Vendor = { title: "Gemini CLI", login: "Start `gemini` and sign in, or check GEMINI_API_KEY." };
/** Half of the models' window, which is where the CLI compacts. */
const WINDOW = 524_288;
const MESSAGE_CHARACTERS = 2_000_000;
const EXIT = { login: 41, input: 42 };
/** After an API error, the exit code is its HTTP status modulo 256. */
const STATUSES = [400, 401, 402, 403, 404, 413, 429, 500, 502, 503, 504];

export const gemini: CliAdapter = {
  vendor,
  npmPackage: "@google/gemini-cli",
  // The first seen with `--session-id`.
  versions: { oldest: "0.41.0" },
  models: { fast: "flash-lite", standard: "flash", strong: "pro" },
  reportsCost: "no",
  offers: (model) => /^((auto|pro|flash|flash-lite)$|(auto-)?gemini-|gemma-)/.test(model),
  contextWindow: () => WINDOW,
  launch: ({ role, model, session, prompt }, userArgs, env) => ({
    args: [
      ...["--output-format=stream-json", "--skip-trust", `--model=${model}`],
      session.resumed ? `--resume=${session.id}` : `--session-id=${session.id}`,
      `--policy=${packagedFile(`policies/gemini-${role === "implement" ? "implement" : "read-only"}.toml`)}`,
      // The flag takes the place of the user's own policies, unless they are named too.
      `--policy=${path.join(geminiHome(env), "policies")}`,
      ...userArgs,
    ],
    input: withoutAttachments(prompt),
  }),
  reader: createReader,
  // It checks the login before it notices that there is no prompt.
  probe: {
    args: ["--skip-trust", "--output-format=stream-json"],
    isLoggedIn: (_stdout, exitCode) =>
      exitCode === EXIT.login || exitCode === EXIT.input ? exitCode === EXIT.input : undefined,
  },
  sessionFile: (id, env) =>
    listFolder(path.join(geminiHome(env), "tmp"))
      .flatMap((project) => listFolder(path.join(project, "chats")))
      .sort()
      .find((file) => file.endsWith(`-${id.slice(0, 8)}.jsonl`)),
};

function geminiHome(env: Environment): string {
  return path.join(env.GEMINI_CLI_HOME ?? env.HOME ?? os.homedir(), ".gemini");
}

/** `@word` attaches any file with that word in its name. The CLI passes its own escape on, so the model is told. */
function withoutAttachments(prompt: string): string {
  if (!prompt.includes("@")) return prompt;
  return `${prompt.replaceAll("@", "\\@")}\n\n(Above, each \\@ stands for a plain at sign, with no backslash.)`;
}

const errorSchema = z.object({ type: z.string(), message: z.string() });
const statsSchema = z.object({ total_tokens: z.number(), input_tokens: z.number(), cached: z.number().default(0) });
const resultSchema = z.object({
  type: z.literal("result"),
  status: z.string(),
  error: errorSchema.optional(),
  stats: statsSchema.optional().catch(undefined),
});
const lineSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("init"), session_id: z.string() }),
  z.object({ type: z.literal("message"), role: z.literal("assistant"), content: z.string() }),
  z.object({
    type: z.literal("tool_use"),
    tool_id: z.string(),
    tool_name: z.string(),
    parameters: z.unknown().optional(),
  }),
  z.object({ type: z.literal("tool_result"), tool_id: z.string(), error: errorSchema }),
  z.object({ type: z.literal("error"), message: z.string() }),
  resultSchema,
]);
const sessionLineSchema = z.object({
  type: z.literal("gemini"),
  id: z.string(),
  timestamp: z.string(),
  tokens: z.object({ input: z.number(), cached: z.number().default(0), total: z.number() }),
});
const compactionSchema = z.object({ $patch: z.object({ removeIds: z.array(z.string()).min(1) }) });

function createReader(): Reader {
  const startedAt = Date.now();
  const calls = new Map<string, string>();
  const counted = new Set<string>();
  let hasBegun = false;
  let message = "";
  let warning: string | undefined;
  let result: z.output<typeof resultSchema> | undefined;
  const takeMessage = (): AgentEvent[] => (message ? [{ type: "message", text: message }] : []);
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      switch (line?.type) {
        case "init":
          hasBegun = true;
          return [{ type: "session", id: line.session_id }];
        case "message":
          if (message.length < MESSAGE_CHARACTERS) message += line.content;
          return [];
        case "tool_use": {
          const action = describeToolCall(line.tool_name, line.parameters);
          const said = takeMessage();
          calls.set(line.tool_id, action);
          message = "";
          return [...said, { type: "action", text: action }];
        }
        case "tool_result":
          if (!["policy_violation", "tool_not_registered", "path_not_in_workspace"].includes(line.error.type))
            return [];
          return [{ type: "denied", text: calls.get(line.tool_id) ?? "a tool" }];
        case "error":
          warning = line.message;
          return [];
        case "result":
          result = line;
          return [...takeMessage(), ...(line.stats ? [totalOf(line.stats)] : []), { type: "done" }];
        default:
          return [];
      }
    },
    sessionLine(text) {
      const line = parseJson(text, sessionLineSchema);
      if (!line) return parseJson(text, compactionSchema) ? [{ type: "compacted" }] : [];
      // A message is written again whenever it changes, even one of an earlier call.
      if (counted.has(line.id) || Date.parse(line.timestamp) < startedAt) return [];
      counted.add(line.id);
      const { input, cached, total } = line.tokens;
      const usage = { inputTokens: input, outputTokens: total - input, cachedTokens: cached, contextTokens: total };
      return [{ type: "usage", usage }];
    },
    end(exitCode, stderr) {
      if (!result) return exitCode && !hasBegun ? faultAtStart(exitCode, stderr) : undefined;
      if (result.error?.type === "FatalTurnLimitedError") return undefined;
      if (result.status !== "success") return faultOf(exitCode, result.error?.message ?? warning ?? stderr);
      // When its next request would not fit, the CLI stops without a word and reports success.
      const spent = result.stats?.total_tokens ?? 1;
      const isFull = !message && !warning && (spent === 0 || spent >= WINDOW);
      return isFull ? fault("context_overflow", "The next request would not fit the model's window.") : undefined;
    },
  };
}

/** `output_tokens` leaves thinking out, so output is what the total has beyond the input. */
function totalOf({ total_tokens, input_tokens, cached }: z.output<typeof statsSchema>): AgentEvent {
  return {
    type: "total",
    usage: { inputTokens: input_tokens, outputTokens: total_tokens - input_tokens, cachedTokens: cached },
  };
}

function faultOf(exitCode: number | undefined, message: string): Fault {
  if (exitCode === EXIT.login) return loginFault(vendor, message);
  const status = STATUSES.find((candidate) => candidate % 256 === exitCode);
  return status === 429 ? limitFault(message) : providerFault(vendor, status, message);
}

function faultAtStart(exitCode: number, stderr: string): Fault {
  if (exitCode === EXIT.login) return loginFault(vendor, stderr);
  const lost = exitCode === EXIT.input && /^Error (resuming|starting) session.*/m.exec(stderr)?.[0];
  return lost ? fault("session_lost", lost) : startFault(vendor, stderr);
}
