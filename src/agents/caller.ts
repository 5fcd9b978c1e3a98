import type { EventScope } from "../journal/events.ts";
import type { Role } from "../journal/records.ts";
import type { Engine } from "../run/start/control.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { mask } from "../text/secrets.ts";
import type { CallResult, Fault } from "./agent.ts";
import type { BudgetTracker } from "./budget.ts";
import { callOnce } from "./call.ts";
import { pause } from "./pool.ts";
import { lastJsonBlock } from "./reply.ts";
import type { Route } from "./routing.ts";
import { type CallTarget, Conversation, newSession, reasonToRotate, type Session } from "./session.ts";

/** Something to ask of whichever agent is available. */
export interface AgentRequest {
  role: Role;
  route: Route;
  cwd: string;
  scope?: EventScope;
  env?: Record<string, string>;
  storyBudget?: BudgetTracker;
  /** Without one, each call is a new session. */
  conversation?: Conversation;
  /** A new session's prompt holds the whole context. */
  prompt(session: { isNew: boolean; window: number; afterFault: boolean }): Promise<string>;
  onStart?(target: CallTarget): void;
}

export interface Answer extends CallResult {
  model: string;
  reply: unknown;
}

const TRANSIENT_TRIES = 9;
const FIRST_BACKOFF_MS = 1000;

/** Gets an agent's answer, riding out the faults that are not the story's: limits, outages, a full context, a missing model. */
export async function askAgent(engine: Engine, request: AgentRequest): Promise<Answer> {
  const { pool, bus } = engine;
  const { role, route, cwd, storyBudget, scope = {}, env = {}, conversation = new Conversation() } = request;
  const budgets = storyBudget ? [engine.meter, storyBudget] : [engine.meter];
  const signal = AbortSignal.any([engine.signal, ...budgets.map((meter) => meter.signal)]);
  const faults: Fault["kind"][] = [];
  for (;;) {
    signal.throwIfAborted();
    const agent = await pool.available(role, signal, (ms) => storyBudget?.excludeWait(ms));
    const target = { agent, cwd, model: pool.modelFor(agent, route, (notice) => bus.warn(notice, scope.story_id)) };
    if (faults.length === 0) request.onStart?.(target);
    const { session, resumed, prompt } = await openSession(engine, request, conversation, target, faults.length > 0);
    const result = await callOnce(engine, { role, scope, session, resumed, prompt, env, budgets, signal });
    // A session that began with a fault may not exist at all.
    conversation.session = result.fault && !resumed && result.fault.kind !== "context_overflow" ? undefined : session;
    session.id = result.sessionId;
    if (result.compacted) conversation.rotateNext("compacted");
    if (result.ended === "aborted") signal.throwIfAborted();
    storyBudget?.signal.throwIfAborted();

    const { fault } = result;
    if (!fault) pool.noteSuccess(agent);
    if (fault?.kind === "context_overflow") conversation.rotateNext("overflow");
    if (fault?.kind === "session_lost") conversation.rotateNext("lost");
    if (!fault || !(await recover(engine, request, target, fault, faults, signal))) {
      return { ...result, model: target.model, reply: lastJsonBlock(result.message, prompt) };
    }
    faults.push(fault.kind);
  }
}

async function openSession(
  { config, bus }: Engine,
  request: AgentRequest,
  { session }: Conversation,
  target: CallTarget,
  afterFault: boolean,
): Promise<{ session: Session; resumed: boolean; prompt: string }> {
  const { role, scope } = request;
  if (
    session &&
    role === "implement" &&
    config.session.reuse &&
    (session.agent.resumable || session.mustRotate === "overflow")
  ) {
    const prompt = mask(await request.prompt({ isNew: false, window: session.window, afterFault }));
    const reason = await reasonToRotate(session, target, prompt, config.session.rotateAt);
    if (!reason) return { session, resumed: true, prompt };
    const { id, model, contextTokens, window } = session;
    bus.emit({
      event: "session_rotated",
      ...scope,
      session_id: id,
      model,
      reason,
      context_tokens: contextTokens,
      context_window: window,
    });
  }
  const fresh = newSession(target, config.session);
  const prompt = mask(await request.prompt({ isNew: true, window: fresh.window, afterFault }));
  bus.emit({ event: "session_started", ...scope, session_id: fresh.id, model: fresh.model, role });
  return { session: fresh, resumed: false, prompt };
}

/** Deals with a fault, and says whether to call again. Throws when the run cannot go on. */
async function recover(
  { pool, bus, config }: Engine,
  { role, storyBudget }: AgentRequest,
  { agent, model }: CallTarget,
  fault: Fault,
  earlier: readonly Fault["kind"][],
  signal: AbortSignal,
): Promise<boolean> {
  const repeats = earlier.filter((kind) => kind === fault.kind).length;
  switch (fault.kind) {
    case "fatal":
      throw new ArcError(
        `${agent.name} cannot work: ${fault.message}\nOnce that is mended, \`arc run\` goes on from here. \`arc doctor\` checks the set-up.`,
      );
    case "rate_limit":
      pool.noteLimit(agent, role, fault, bus);
      return true;
    case "model_unavailable":
      pool.noteUnavailable(agent, model);
      return true;
    case "context_overflow":
    case "session_lost":
      // If a new session meets the same fault, another will too.
      return repeats === 0;
    case "transient": {
      const wait =
        fault.retryAfterSeconds === undefined ? FIRST_BACKOFF_MS * 2 ** repeats : fault.retryAfterSeconds * 1000;
      if (repeats >= TRANSIENT_TRIES || wait > config.timeouts.limitWait) {
        throw new ArcError(
          `${agent.name} keeps failing: ${fault.message}\nWhen its provider is back, \`arc run\` goes on from here.`,
          EXIT.limit,
        );
      }
      bus.emit({
        event: "limit_reached",
        agent: agent.name,
        reason: fault.message,
        until: new Date(Date.now() + wait).toISOString(),
      });
      storyBudget?.excludeWait(wait);
      await pause(wait, signal);
      return true;
    }
  }
}
