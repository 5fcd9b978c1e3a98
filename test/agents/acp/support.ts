import { fileURLToPath } from "node:url";
import { processIdentity } from "../../../src/os/process-table.ts";
import { Sandbox, type Setup, type Turn } from "../../support/sandbox.ts";

export const ACP_AGENT = fileURLToPath(new URL("scripted-agent.mjs", import.meta.url));

/** Its `usage` changes the usual `usage_update`, in which each turn adds 1000 tokens and 50 cents. */
export interface AcpTurn extends Turn {
  /** The kinds of the tools that it asks permission for, each perhaps with the kinds of its options. */
  asks?: (string | [string, string[]])[];
  /** Lines for stdout. */
  raw?: string[];
  updates?: object[];
  /** An update that follows the answer. */
  afterwards?: object;
  error?: { code: number; message: string; data?: unknown };
  stopReason?: string;
  /** The answer's `usage`. */
  tokens?: object;
  /** In place of the whole answer. */
  answer?: unknown;
  ignoresCancel?: boolean;
  closesStdout?: boolean;
}

export interface Traits {
  name?: string;
  protocol?: number;
  hasNoModels?: boolean;
  /** Changes its option for the model. */
  modelOption?: object;
  /** What becomes of the choice of a model: nothing, or this error. */
  choice?: "ignored" | object;
  isSilentOnce?: boolean;
  /** Its error for a new session. */
  refuses?: object;
  /** It starts a process with each session, as for an MCP server. */
  helper?: boolean;
  /** What it says before any prompt, on both sides of its answer for a new session. */
  replays?: string;
}

type AcpSetup = Omit<Setup, "script"> & { script?: Record<string, AcpTurn[]>; traits?: Traits };

export function acpSetup({ traits = {}, agent, config, env, ...setup }: AcpSetup = {}): Setup {
  const agents = { mine: { acp: [process.execPath, ACP_AGENT], ...agent } };
  return { ...setup, config: { agent: "mine", agents, ...config }, env: { TRAITS: JSON.stringify(traits), ...env } };
}

/** A sandbox whose agent is the scripted one that speaks ACP. */
export const withAcp = (setup?: AcpSetup) => new Sandbox(acpSetup(setup));

/** One story, with nobody to call but the implementer. */
export const ONE_CALL = {
  stories: [{ id: "S-1", title: "Build", description: "All about S-1", acceptanceCriteria: [], passes: false }],
  config: { verify: { judge: false } },
};

/** What the agent's processes noted with this key. */
export function noted(box: Sandbox, key: string) {
  const lines = box.has("../acp.jsonl") ? box.read("../acp.jsonl").split("\n").filter(Boolean) : [];
  return lines.map((line) => JSON.parse(line)).filter((note) => key in note);
}

export const isAlive = (pid: number) => processIdentity(pid) !== undefined;

export const livingAgents = (box: Sandbox) =>
  noted(box, "started")
    .map(({ pid }) => pid)
    .filter(isAlive);

export const warnings = (box: Sandbox) =>
  box.events("notice").flatMap(({ level, message }) => (level === "warning" ? [message] : []));

export const context = (used: number, more = {}) => ({ sessionUpdate: "usage_update", used, size: 100_000, ...more });

export const chunk = (text: string, more = {}) => ({
  sessionUpdate: "agent_message_chunk",
  content: { type: "text", text },
  ...more,
});
