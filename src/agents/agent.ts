import type { Role } from "../journal/records.ts";

export type Tier = "fast" | "standard" | "strong";

/** In place of a model's name: whichever the agent uses when it is not told. */
export const OWN_MODEL = "default";

/** One request to a model. */
export interface Usage {
  /** Cached ones included. */
  inputTokens: number;
  outputTokens: number;
  cachedTokens: number;
  /** Claude Code tells no request's cost: the whole call's comes last, often with no tokens. */
  costUsd?: number;
  /** The session's size now. Absent for a subagent's request. */
  contextTokens?: number;
  contextWindow?: number;
  /** ARC counted the tokens itself. */
  estimated?: boolean;
}

/**
 * Why a call failed for a reason that is not the story's. `session_lost` means that a session could not be resumed, and
 * `refused` that the provider will never take the request as it is.
 */
export interface Fault {
  kind: "rate_limit" | "transient" | "context_overflow" | "model_unavailable" | "session_lost" | "refused" | "fatal";
  /** For a fatal fault, this says how to mend it too. */
  message: string;
  retryAfterSeconds?: number;
}

export interface CallRequest {
  /** Every role but `implement` is read-only. */
  role: Role;
  prompt: string;
  model: string;
  cwd: string;
  /** A new session has a fresh UUID; a resumed one has the `sessionId` of its last result. */
  session: { id: string; resumed: boolean };
  storyId?: string;
  attempt: number;
  /** Added to the agent's environment. */
  env: Record<string, string>;
  timeoutMs: number;
  idleMs: number;
  signal: AbortSignal;
  /** The dollars that are left, for an agent that tells its cost too late for ARC to stop it. */
  maxCostUsd?: number;
  onUsage(usage: Usage): void;
  /** What the call seems to have used so far, from an agent that tells it only at the end. */
  onEstimate(usage: Usage): void;
  /** The agent lets nobody choose its model, and goes on with its own. */
  onNoModelChoice(): void;
  /** Each raw line of stdout and stderr, for the log. */
  onLine(line: string): void;
  onActivity(kind: "action" | "output", text: string): void;
}

export interface CallResult {
  ended: "exited" | "timeout" | "idle" | "aborted";
  /** 0 too when the agent said that it was done and ARC had to end it. */
  exitCode: number | undefined;
  /** The agent's last message; of a long one, the end. */
  message: string;
  sessionId: string;
  fault?: Fault;
  /** The agent shortened its history, so the session no longer holds the whole context. */
  compacted: boolean;
  /** Why the agent ended its turn before it had finished, as a sentence. */
  cutShort?: string;
  /** What it was not permitted to do, a short line each. */
  denied: string[];
  stderrTail: string;
}

/** One session's way to its agent. Some start a process for each prompt, and some keep one until they are closed. */
export interface Connection {
  prompt(request: CallRequest): Promise<CallResult>;
  /** Whether the session can take another prompt, with these variables. */
  canResume(env: CallRequest["env"]): boolean;
  close(): Promise<void>;
}

/** An agent CLI with the user's settings applied. */
export interface Agent {
  name: string;
  models: Record<Tier, string>;
  /** What the CLI uses when the user names no models. A command agent has none. */
  defaultModels?: Record<Tier, string>;
  resumable: boolean;
  /** `perhaps` for a command agent: only its first call tells. */
  reportsCost: "yes" | "no" | "perhaps";
  offers(model: string): boolean;
  contextWindow(model: string): number;
  /** Starts nothing yet. */
  open(): Promise<Connection>;
}
