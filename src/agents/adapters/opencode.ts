import { applyEdits, modify } from "jsonc-parser";
import * as z from "zod";
import { parseJson } from "../../text/json.ts";
import type { CallRequest, Fault, Usage } from "../agent.ts";
import type { AgentEvent, CliAdapter, Reader } from "../driver/adapter.ts";
import { fault, loginFault, providerFault, startFault, type Vendor } from "../driver/faults.ts";
import { withoutFlags } from "../driver/restrictions.ts";
import { describeToolCall } from "../driver/tool-call.ts";

const vendor: Vendor = {
  title: "OpenCode",
  login: "Run `opencode auth login`, or check the API key of the model's provider.",
};
/** The endings of the env files that projects commit. The others may hold secrets. */
const SHARED_ENV_FILES = ["example", "sample", "template", "dist", "defaults", "test", "testing", "ci"];
// The last rule that fits wins.
const ENV_FILES = {
  "*.env": "deny",
  "*.env.*": "deny",
  ...Object.fromEntries(SHARED_ENV_FILES.map((ending) => [`*.env.${ending}`, "allow"])),
};
// Nobody is there to answer, so what it would ask about by default is settled here.
const IMPLEMENT = {
  external_directory: "deny",
  doom_loop: "deny",
  read: ENV_FILES,
  bash: { "git push": "deny", "git push *": "deny" },
};
const READ_ONLY = { "*": "deny", read: { "*": "allow", ...ENV_FILES }, grep: "allow", glob: "allow" };
const READER = "arc-read-only";
const LOGGED_FAILURE = /^timestamp=\S+ level=ERROR .*message="stream error" .* mode=primary error\.error="(.*)"/;
const REFUSAL = /^(The user (rejected permission|has specified a rule)|Model tried to call unavailable tool)/;

export const opencode: CliAdapter = {
  vendor,
  npmPackage: "opencode-ai",
  // The first seen with `run --dir`.
  versions: { oldest: "1.2.1" },
  models: {
    fast: "anthropic/claude-haiku-5-5",
    standard: "anthropic/claude-sonnet-5-5",
    strong: "anthropic/claude-opus-5-5",
  },
  reportsCost: "perhaps",
  offers: (model) => /^[^/\s]+\/\S/.test(model),
  contextWindow: (model) => (/claude-[a-z]+-[5-9]|gpt-[6-9]|gemini-/.test(model) ? 900_000 : 128_000),
  launch({ role, model, session, cwd, prompt }, userArgs, env) {
    const mayWrite = role === "implement";
    return {
      args: [
        // Without a title it spends a request on one, and does not report it.
        ...["run", "--format=json", `--dir=${cwd}`, `--title=ARC ${role}`, `--model=${model}`],
        // Only its log tells of a failed request while it waits to try again.
        ...["--print-logs", "--log-level=ERROR"],
        ...(session.resumed ? [`--session=${session.id}`] : []),
        ...(mayWrite ? userArgs : [...withoutFlags(userArgs, [], ["--agent"]), `--agent=${READER}`]),
      ],
      env: {
        OPENCODE_DISABLE_AUTOUPDATE: "1",
        OPENCODE_CONFIG_CONTENT: configFor(mayWrite, env.OPENCODE_CONFIG_CONTENT),
        ...(mayWrite && { OPENCODE_PERMISSION: env.OPENCODE_PERMISSION ?? JSON.stringify(IMPLEMENT) }),
      },
      input: prompt,
    };
  },
  reader: createReader,
  // It lists only the models of providers that have a login or need none.
  probe: {
    args: ["models"],
    isLoggedIn: (stdout, exitCode) => (exitCode === 0 ? stdout.includes("/") : undefined),
    models: (stdout) => stdout.split("\n"),
  },
};

function configFor(mayWrite: boolean, usersConfig: string | undefined): string {
  // What the user's rules ask about is refused, and that would end the call.
  const config = withSetting(usersConfig || "{}", ["experimental", "continue_loop_on_deny"], true);
  // An agent's own permissions outrank OPENCODE_PERMISSION, so read-only needs an agent of ARC's own.
  return mayWrite ? config : withSetting(config, ["agent", READER], { mode: "primary", permission: READ_ONLY });
}

function withSetting(config: string, key: string[], value: unknown): string {
  return applyEdits(config, modify(config, key, value, {}));
}

const stepSchema = z.object({
  reason: z.string(),
  cost: z.number().optional(),
  tokens: z.object({
    input: z.number(),
    output: z.number(),
    reasoning: z.number().default(0),
    cache: z.object({ read: z.number(), write: z.number() }),
  }),
});
const errorSchema = z.object({
  name: z.string(),
  data: z.object({ message: z.string().default(""), statusCode: z.number().optional() }).prefault({}),
});
const toolSchema = z.object({
  tool: z.string(),
  state: z.object({ input: z.unknown().optional(), error: z.string().optional() }),
});
const lineSchema = z
  .object({ sessionID: z.string() })
  .and(
    z.discriminatedUnion("type", [
      z.object({ type: z.literal("step_start") }),
      z.object({ type: z.literal("text"), part: z.object({ text: z.string(), synthetic: z.boolean().optional() }) }),
      z.object({ type: z.literal("tool_use"), part: toolSchema }),
      z.object({ type: z.literal("step_finish"), part: stepSchema }),
      z.object({ type: z.literal("error"), error: errorSchema }),
    ]),
  );

function createReader({ model }: CallRequest): Reader {
  let hasBegun = false;
  let overflows = 0;
  let failure: Fault | undefined;
  /** What it is waiting to retry. It would sit out a limit of hours in silence, until ARC ends it. */
  let retrying: Fault | undefined;
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      if (line) retrying = undefined;
      switch (line?.type) {
        case "step_start":
          hasBegun = true;
          return [{ type: "session", id: line.sessionID }];
        case "text":
          if (!line.part.synthetic) return [{ type: "message", text: line.part.text }];
          // The CLI prompts itself after a compaction; what came before was the summary.
          if (failure?.kind === "context_overflow") failure = undefined;
          return [{ type: "compacted" }, { type: "message", text: "" }];
        case "tool_use":
          return toolEvents(line.part);
        case "step_finish":
          return [{ type: "usage", usage: usageOf(line.part) }];
        case "error":
          failure = faultOf(line.error, hasBegun ? undefined : model);
          // It compacts and tries again, without end if the history is not what overflows.
          if (failure.kind === "context_overflow" && ++overflows > 1) return [{ type: "stop" }];
          return [{ type: "session", id: line.sessionID }];
        default:
          return [];
      }
    },
    errorLine(text) {
      const message = LOGGED_FAILURE.exec(text)?.[1];
      if (!message) return [];
      retrying = providerFault(vendor, undefined, message);
      return retrying.kind === "fatal" ? [{ type: "stop" }] : [];
    },
    end(exitCode, stderr) {
      if (exitCode === undefined) return failure ?? retrying;
      if (failure || !exitCode || hasBegun) return failure;
      return stderr.includes("Session not found") ? fault("session_lost", stderr) : startFault(vendor, stderr);
    },
  };
}

function toolEvents({ tool, state }: z.output<typeof toolSchema>): AgentEvent[] {
  return [{ type: REFUSAL.test(state.error ?? "") ? "denied" : "action", text: describeToolCall(tool, state.input) }];
}

function usageOf({ tokens, cost }: z.output<typeof stepSchema>): Usage {
  const inputTokens = tokens.input + tokens.cache.read + tokens.cache.write;
  const outputTokens = tokens.output + tokens.reasoning;
  // It reports zero for a model whose price it does not know.
  return {
    inputTokens,
    outputTokens,
    cachedTokens: tokens.cache.read,
    contextTokens: inputTokens + outputTokens,
    costUsd: cost || undefined,
  };
}

/** `untriedModel` is given when no request has been answered yet. */
function faultOf({ name, data }: z.output<typeof errorSchema>, untriedModel: string | undefined): Fault {
  if (name === "ContextOverflowError") return fault("context_overflow", data.message);
  if (name === "ProviderAuthError") return loginFault(vendor, data.message);
  if (name === "UnknownError" && untriedModel && data.message.startsWith("Unexpected server error")) {
    const remedy = "`opencode models` lists those that it can; `opencode auth login` adds a provider.";
    return fault(
      "model_unavailable",
      `OpenCode cannot use ${untriedModel}: it is unknown, or its provider has no login. ${remedy}`,
    );
  }
  return providerFault(vendor, data.statusCode, data.message || name);
}
