import os from "node:os";
import path from "node:path";
import * as z from "zod";
import { listFolder, readText } from "../../os/files.ts";
import { parseJson } from "../../text/json.ts";
import type { CallRequest, Fault, Usage } from "../agent.ts";
import type { AgentEvent, CliAdapter, Environment, Reader } from "../driver/adapter.ts";
import { fault, limitFault, loginFault, providerFault, startFault, type Vendor } from "../driver/faults.ts";
import { withoutFlags } from "../driver/restrictions.ts";
import { preparePackageCaches } from "./package-caches.ts";

const vendor: Vendor = { title: "Codex", login: "Run `codex login`, or check the API key of its model provider." };
const SANDBOX_SWITCHES = ["--dangerously-bypass-approvals-and-sandbox", "--yolo", "--full-auto", "--approve-for-me"];
const SANDBOX_OPTIONS = ["-s", "--sandbox"];
// Without the network its sandbox also refuses a loopback port, which many test suites need.
const IMPLEMENT = ["-s", "workspace-write", "-c", "sandbox_workspace_write.network_access=true"];
const MOST_RECONNECTS = 5;

export const codex: CliAdapter = {
  vendor,
  npmPackage: "@openai/codex",
  // The first seen with `exec --add-dir`, and the `token_usage_record` line.
  versions: { oldest: "0.59.0", fullUsage: "0.153.0" },
  models: { fast: "gpt-6-luna", standard: "gpt-6.2-sol", strong: "gpt-6.3-astra" },
  reportsCost: "no",
  offers: (model) => /^(gpt-|o\d|codex-)/.test(model),
  contextWindow: () => 258_400,
  launch({ role, model, session, cwd, prompt }, userArgs, env) {
    const others = withoutFlags(userArgs, SANDBOX_SWITCHES, SANDBOX_OPTIONS);
    const hasOwnSandbox = others.length < userArgs.length;
    const writing = (): string[] => (hasOwnSandbox ? userArgs : [...IMPLEMENT, ...openCaches(cwd, env), ...userArgs]);
    return {
      args: [
        ...["exec", "--json", "-C", cwd, `--model=${model}`, "-c", 'approval_policy="never"'],
        ...(role === "implement" ? writing() : [...others, "-s", "read-only"]),
        ...(session.resumed ? ["resume", session.id, "-"] : ["-"]),
      ],
      input: prompt,
    };
  },
  reader: createReader,
  probe: {
    args: ["login", "status"],
    isLoggedIn(_stdout, exitCode, env) {
      if (exitCode === 0 || env.CODEX_API_KEY) return true;
      // It says "Not logged in" too when another provider needs no login.
      const hasOwnProvider = /^\s*model_provider\s*=/m.test(readText(path.join(codexHome(env), "config.toml")) ?? "");
      return exitCode === 1 && !hasOwnProvider ? false : undefined;
    },
  },
  sessionFile(id, env) {
    const newest = (folder: string): string[] => listFolder(folder).slice(-2);
    // Its folders are year, month and day. No session of ARC's outlives two of them.
    const days = newest(path.join(codexHome(env), "sessions"))
      .flatMap(newest)
      .flatMap(newest);
    return days.flatMap(listFolder).find((file) => file.endsWith(`${id}.jsonl`));
  },
};

/** Its sandbox closes the home folder, and most package managers fail without their cache. */
function openCaches(cwd: string, env: Environment): string[] {
  return preparePackageCaches(cwd, env).map((folder) => `--add-dir=${folder}`);
}

function codexHome(env: Environment): string {
  return env.CODEX_HOME ?? path.join(env.HOME ?? os.homedir(), ".codex");
}

const usageSchema = z.object({
  input_tokens: z.number(),
  cached_input_tokens: z.number().default(0),
  output_tokens: z.number(),
});
const itemSchema = z.object({
  type: z.string(),
  text: z.string().optional(),
  command: z.string().optional(),
  changes: z.array(z.object({ path: z.string() })).optional(),
  status: z.string().optional(),
});
const lineSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("thread.started"), thread_id: z.string() }),
  z.object({ type: z.literal(["item.started", "item.completed"]), item: itemSchema }),
  z.object({ type: z.literal("error"), message: z.string() }),
  z.object({ type: z.literal("turn.completed"), usage: usageSchema }),
  z.object({ type: z.literal("turn.failed"), error: z.object({ message: z.string() }) }),
]);
const sessionLineSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("token_usage_record"), payload: z.object({ usage: usageSchema }) }),
  z.object({ type: z.literal("event_msg"), payload: z.object({ model_context_window: z.number() }) }),
  z.object({ type: z.literal("compacted") }),
]);

function createReader({ session }: CallRequest): Reader {
  let hasBegun = false;
  let contextWindow: number | undefined;
  /** The errors since the last progress. The CLI may sit out a long limit in silence, until ARC ends it. */
  let errors: Fault[] = [];
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      switch (line?.type) {
        case "thread.started":
          hasBegun = true;
          if (!session.resumed || line.thread_id === session.id) return [{ type: "session", id: line.thread_id }];
          return [
            { type: "fault", fault: fault("session_lost", `Codex has no thread ${session.id}`) },
            { type: "stop" },
          ];
        case "item.started":
        case "item.completed":
          if (line.item.type !== "error") errors = [];
          return itemEvents(line.type, line.item);
        case "error": {
          errors.push(faultOf(line.message));
          const isOffline = line.message.includes("waiting for network") && errors.length >= MOST_RECONNECTS;
          const isRefused = statusIn(line.message) === 401 && errors.length >= 2;
          return isOffline || isRefused ? [{ type: "stop" }] : [];
        }
        case "turn.completed":
          errors = [];
          // The total is the thread's, so it is this call's only in a new one.
          return session.resumed
            ? [{ type: "done" }]
            : [{ type: "total", usage: usageOf(line.usage) }, { type: "done" }];
        case "turn.failed":
          return [{ type: "fault", fault: faultOf(line.error.message) }, { type: "done" }];
        default:
          return [];
      }
    },
    errorLine(text) {
      const refusal = / codex_core::tools::router: error=(.*rejected.*)/.exec(text)?.[1];
      return refusal ? [{ type: "denied", text: refusal }] : [];
    },
    sessionLine(text) {
      const line = parseJson(text, sessionLineSchema);
      if (line?.type === "event_msg") contextWindow = line.payload.model_context_window;
      if (line?.type !== "token_usage_record") return line?.type === "compacted" ? [line] : [];
      const usage = usageOf(line.payload.usage);
      return [
        { type: "usage", usage: { ...usage, contextTokens: usage.inputTokens + usage.outputTokens, contextWindow } },
      ];
    },
    end(exitCode, stderr) {
      if (stderr.includes('"input_error_code":"input_too_large"')) return fault("context_overflow", stderr);
      if (!exitCode || hasBegun) return errors.at(-1);
      return stderr.includes("no rollout found") ? fault("session_lost", stderr) : startFault(vendor, stderr);
    },
  };
}

function itemEvents(stage: string, item: z.output<typeof itemSchema>): AgentEvent[] {
  if (item.type === "agent_message") return item.text ? [{ type: "message", text: item.text }] : [];
  const action = item.command ?? (item.changes && `edit ${item.changes.map((change) => change.path).join(" ")}`);
  if (!action) return [];
  if (item.status === "declined") return [{ type: "denied", text: action }];
  return stage === "item.started" ? [{ type: "action", text: action }] : [];
}

function usageOf(usage: z.output<typeof usageSchema>): Usage {
  return {
    inputTokens: usage.input_tokens,
    outputTokens: usage.output_tokens,
    cachedTokens: usage.cached_input_tokens,
  };
}

/** Codex's errors have no code, only a message of its own making. */
function faultOf(message: string): Fault {
  if (message.startsWith("Missing environment variable") || /log (out and sign )?in again/i.test(message)) {
    return loginFault(vendor, message);
  }
  const reset = /usage limit.*try again at (.+?[AP]M)/is.exec(message)?.[1];
  return reset ? limitFault(message, secondsUntil(reset)) : providerFault(vendor, statusIn(message), message);
}

function statusIn(message: string): number | undefined {
  return Number(/\bstatus:? (\d{3})\b/.exec(message)?.[1]) || undefined;
}

/** `10:10 PM` is today in local time; another day reads `Jan 3rd, 2027 10:10 PM`. The seconds are left off. */
function secondsUntil(time: string): number | undefined {
  const dated = /^\d/.test(time) ? `${new Date().toDateString()} ${time}` : time.replace(/(?<=\d)(st|nd|rd|th)/, "");
  const seconds = Math.ceil((Date.parse(dated) - Date.now()) / 1000) + 60;
  return seconds > 0 ? seconds : undefined;
}
