import { randomUUID } from "node:crypto";
import type { Config } from "../config/schema.ts";
import { fitsIn } from "../context/tokens.ts";
import type { EventBody } from "../journal/events.ts";
import type { Agent, CallResult, Connection } from "./agent.ts";

export type RotationReason = EventBody<"session_rotated">["reason"];

export interface Session {
  id: string;
  agent: Agent;
  model: string;
  cwd: string;
  connection: Connection;
  contextTokens: number;
  window: number;
  /** Set when the next call must start anew, whatever the size. */
  mustRotate?: RotationReason;
}

export type CallTarget = Pick<Session, "agent" | "model" | "cwd">;

export function windowOf(agent: Agent, model: string, settings: Config["session"]): number {
  return Math.min(agent.contextWindow(model), settings.maxWindow);
}

/** Why a session cannot take the next prompt, if it cannot. */
export async function reasonToRotate(
  session: Session,
  target: CallTarget,
  { prompt, env }: { prompt: string; env: Record<string, string> },
  rotateAt: number,
): Promise<RotationReason | undefined> {
  if (session.agent.name !== target.agent.name) return "agent";
  if (session.model !== target.model) return "model";
  if (session.cwd !== target.cwd) return "folder";
  if (session.mustRotate) return session.mustRotate;
  if (!session.connection.canResume(env)) return "lost";
  return (await fitsIn(prompt, session.window * rotateAt - session.contextTokens)) ? undefined : "context";
}

/** The session that one working tree's calls share, one after another. */
export class Conversation {
  session: Session | undefined;
  /** The decision log as the session last saw it. */
  knownDecisions = "";
  /** What the rules of work were made from, when the session was last told them. */
  knownRules: string | undefined;
  #connection: Connection | undefined;

  /** Closes the last session. The new one becomes `session` once it has a result. */
  async begin(target: CallTarget, settings: Config["session"]): Promise<Session> {
    await this.close();
    this.knownRules = undefined;
    const connection = await target.agent.open();
    this.#connection = connection;
    const window = windowOf(target.agent, target.model, settings);
    return { ...target, id: randomUUID(), connection, contextTokens: 0, window };
  }

  /** Ends the process that the agent may have kept for the session. */
  async close(): Promise<void> {
    await this.#connection?.close();
  }

  noteResult(session: Session, wasResumed: boolean, { sessionId, fault, compacted }: CallResult): void {
    session.id = sessionId;
    // A session that began with a fault may not exist at all.
    this.session = fault && !wasResumed && fault.kind !== "context_overflow" ? undefined : session;
    if (compacted) this.rotateNext("compacted");
    if (fault?.kind === "context_overflow") this.rotateNext("overflow");
    if (fault?.kind === "session_lost") this.rotateNext("lost");
    if (fault?.kind === "refused") this.rotateNext("refused");
  }

  /** Makes the next call start a new session. */
  rotateNext(reason: RotationReason): void {
    if (this.session) this.session.mustRotate ??= reason;
  }
}
