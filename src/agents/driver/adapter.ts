import type { CallRequest, Fault, Tier, Usage } from "../agent.ts";
import type { Vendor } from "./faults.ts";

export type Environment = Record<string, string | undefined>;

/** What a line of an agent's output means. */
export type AgentEvent =
  | { type: "session"; id: string }
  | { type: "usage"; usage: Usage }
  /** What the whole call used, or one model in it. Only what `usage` events left out is reported. */
  | { type: "total"; usage: Usage }
  /** Takes the place of the message so far. */
  | { type: "message"; text: string }
  /** One more line of the message. */
  | { type: "line"; text: string }
  | { type: "action"; text: string }
  | { type: "denied"; text: string }
  | { type: "compacted" }
  | { type: "fault"; fault: Fault }
  /** The agent has no more to say, and gets a few seconds to exit. */
  | { type: "done" }
  /** The agent would only wait or retry from here on, so it is ended now. */
  | { type: "stop" };

/** Reads the output of one call. */
export interface Reader {
  line(line: string): AgentEvent[];
  errorLine?(line: string): AgentEvent[];
  /** A line that the CLI added to its session file during the call. */
  sessionLine?(line: string): AgentEvent[];
  /** The fault that only the end shows. `exitCode` is undefined when ARC or a signal ended the CLI. */
  end?(exitCode: number | undefined, stderr: string): Fault | undefined;
}

interface Launch {
  args: string[];
  env?: Record<string, string>;
  input: string;
}

/** What is known of an agent before it runs. */
export interface Traits {
  models: Record<Tier, string>;
  reportsCost: "yes" | "no" | "perhaps";
  offers(model: string, env: Environment): boolean;
  contextWindow(model: string, env: Environment): number;
}

/** All that differs between the agents that are started for each call. An adapter starts no process. */
export interface Adapter extends Traits {
  /** `userArgs` are the config's; the adapter knows where they fit. */
  launch(request: CallRequest, userArgs: string[], env: Environment): Launch;
  reader(request: CallRequest): Reader;
  /** Where the CLI records a session, once it has begun to. */
  sessionFile?(id: string, env: Environment): string | undefined;
}

/** A vendor's CLI. */
export interface CliAdapter extends Adapter {
  vendor: Vendor;
  npmPackage: string;
  /** `oldest` takes all that ARC passes. Before `fullUsage`, some of the usage that ARC reads may be missing. */
  versions: { oldest: string; fullUsage?: string };
  probe: Probe;
}

/** A way to ask a CLI about its login that spends no model request. */
interface Probe {
  args: string[];
  input?: string;
  /** Undefined when the answer does not tell. */
  isLoggedIn(stdout: string, exitCode: number | undefined, env: Environment): boolean | undefined;
  /** The models that the account can use, where the answer lists them. */
  models?(stdout: string): string[];
}
