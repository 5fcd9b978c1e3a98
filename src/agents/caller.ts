import type { Role } from "../journal/records.ts";
import type { Engine } from "../run/start/control.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { mask } from "../text/secrets.ts";
import type { Occasion } from "../verify/check.ts";
import type { CallResult, Fault } from "./agent.ts";
import type { Meter } from "./budget.ts";
import { callOnce } from "./call.ts";
import { pause } from "./pool.ts";
import { lastJsonBlock } from "./reply.ts";
import type { Route } from "./routing.ts";
import { type CallTarget, Conversation, newSession, reasonToRotate, type Session } from "./session.ts";

/** Something to ask of whichever agent is available. */
export interface Assignment {
  role: Role;
  route: Route;
  cwd: string;
  occasion?: Occasion;
  env?: Record<string, string>;
  storyMeter?: Meter;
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
export async function consult(engine: Engine, assignment: Assignment): Promise<Answer> {
  const { team, bus } = engine;
  const { role, route, cwd, storyMeter, occasion = {}, env = {}, conversation = new Conversation() } = assignment;
  const meters = storyMeter ? [engine.meter, storyMeter] : [engine.meter];
  const signal = AbortSignal.any([engine.signal, ...meters.map((meter) => meter.signal)]);
  const faults: Fault["kind"][] = [];
  for (;;) {
    signal.throwIfAborted();
    const agent = await team.available(role, signal, (ms) => storyMeter?.excuse(ms));
    const target = { agent, cwd, model: team.modelFor(agent, route, (notice) => bus.warn(notice, occasion.story_id)) };
    if (faults.length === 0) assignment.onStart?.(target);
    const { session, resumed, prompt } = await openSession(engine, assignment, conversation, target, faults.length > 0);
    const result = await callOnce(engine, { role, occasion, session, resumed, prompt, env, meters, signal });
    // A session that began with a fault may not exist at all.
    conversation.session = result.fault && !resumed && result.fault.kind !== "context_overflow" ? undefined : session;
    session.id = result.sessionId;
    if (result.compacted) conversation.spoil("compacted");
    if (result.ended === "aborted") signal.throwIfAborted();
    storyMeter?.signal.throwIfAborted();

    const { fault } = result;
    if (!fault) team.noteSuccess(agent);
    if (fault?.kind === "context_overflow") conversation.spoil("overflow");
    if (fault?.kind === "session_lost") conversation.spoil("lost");
    if (!fault || !(await recover(engine, assignment, target, fault, faults, signal))) {
      return { ...result, model: target.model, reply: lastJsonBlock(result.message, prompt) };
    }
    faults.push(fault.kind);
  }
}

async function openSession(
  { config, bus }: Engine,
  assignment: Assignment,
  { session }: Conversation,
  target: CallTarget,
  afterFault: boolean,
): Promise<{ session: Session; resumed: boolean; prompt: string }> {
  const { role, occasion } = assignment;
  if (
    session &&
    role === "implement" &&
    config.session.reuse &&
    (session.agent.resumable || session.spoiled === "overflow")
  ) {
    const prompt = mask(await assignment.prompt({ isNew: false, window: session.window, afterFault }));
    const reason = await reasonToRotate(session, target, prompt, config.session.rotateAt);
    if (!reason) return { session, resumed: true, prompt };
    const { id, model, contextTokens, window } = session;
    bus.emit({
      event: "session_rotated",
      ...occasion,
      session_id: id,
      model,
      reason,
      context_tokens: contextTokens,
      context_window: window,
    });
  }
  const fresh = newSession(target, config.session);
  const prompt = mask(await assignment.prompt({ isNew: true, window: fresh.window, afterFault }));
  bus.emit({ event: "session_started", ...occasion, session_id: fresh.id, model: fresh.model, role });
  return { session: fresh, resumed: false, prompt };
}

/** Deals with a fault, and says whether to call again. Throws when the run cannot go on. */
async function recover(
  { team, bus, config }: Engine,
  { role, storyMeter }: Assignment,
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
      team.noteLimit(agent, role, fault, bus);
      return true;
    case "model_unavailable":
      team.noteUnavailable(agent, model);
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
      storyMeter?.excuse(wait);
      await pause(wait, signal);
      return true;
    }
  }
}
