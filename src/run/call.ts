import path from "node:path";
import type { CallResult, Usage } from "../agents/agent.ts";
import type { Session } from "../agents/session.ts";
import { countTokens } from "../context/tokens.ts";
import type { EventBody } from "../journal/events.ts";
import type { Role } from "../journal/records.ts";
import { newLogName } from "../system/layout.ts";
import { LogFile } from "../system/log-file.ts";
import { mask } from "../system/secrets.ts";
import type { Occasion } from "../verify/check.ts";
import { AGENT_GIT_ENV } from "../workspace/git-repairs.ts";
import type { Meter } from "./budget.ts";
import type { Engine } from "./engine.ts";
import { costOf, unmeasurableCost } from "./prices.ts";

export interface Call {
  role: Role;
  occasion: Occasion;
  session: Session;
  resumed: boolean;
  prompt: string;
  env: Record<string, string>;
  /** The budgets that it counts against. */
  meters: readonly Meter[];
  signal: AbortSignal;
}

/** Runs an agent once: logs what it is told and says, and counts what it spends as it goes. */
export async function callOnce(engine: Engine, call: Call): Promise<CallResult> {
  const { bus, config, repository } = engine;
  const { role, occasion, session, prompt } = call;
  const name = newLogName(bus.feature, occasion.story_id, role);
  const facts = { ...occasion, role, agent: session.agent.name, model: session.model };
  const promptLog = new LogFile(path.join(repository.root, `${name}.prompt.md`));
  promptLog.write(prompt);
  promptLog.close();
  const log = new LogFile(path.join(repository.root, `${name}.log`));
  const tally = new Tally(engine, call);
  const startedAt = Date.now();
  try {
    bus.emit({
      event: "call_started",
      ...facts,
      prompt_bytes: Buffer.byteLength(prompt),
      prompt_log: `${name}.prompt.md`,
      log: `${name}.log`,
    });
    const result = await session.agent.call({
      role,
      prompt,
      model: session.model,
      cwd: session.cwd,
      session: { id: session.id, resumed: call.resumed },
      storyId: occasion.story_id,
      attempt: occasion.attempt ?? 1,
      env: { ...call.env, ...AGENT_GIT_ENV },
      timeoutMs: config.timeouts.agent,
      idleMs: config.timeouts.idle,
      signal: call.signal,
      maxCostUsd: dollarsLeft(call.meters),
      onUsage: (usage) => tally.add(usage, false),
      onLine: (line) => log.write(line),
      onActivity: (kind, text) => bus.show({ kind, role, storyId: occasion.story_id, text: mask(text) }),
    });
    await tally.close(result);
    bus.emit({
      event: "call_finished",
      ...facts,
      duration_ms: Date.now() - startedAt,
      ended: result.fault?.kind ?? result.ended,
    });
    return result;
  } finally {
    log.close();
  }
}

function dollarsLeft(meters: readonly Meter[]): number | undefined {
  const left = meters.flatMap(({ limits, spend }) => (limits.usd === undefined ? [] : limits.usd - (spend.usd ?? 0)));
  return left.length > 0 ? Math.min(...left) : undefined;
}

/** One call's usage, on its way to the journal, the budgets and the session's size. */
class Tally {
  readonly #engine: Engine;
  readonly #call: Call;
  #requests = 0;
  /** Set while an agent has still to tell the call's cost: what the config's prices have counted of it so far. */
  #advance: number | undefined;

  constructor(engine: Engine, call: Call) {
    this.#engine = engine;
    this.#call = call;
  }

  add(usage: Usage, estimated: boolean): void {
    const cost = costOf(usage, this.#call.session.model, this.#engine.config.prices);
    if (this.#call.session.agent.reportsCost !== "yes" || estimated) {
      this.#record(usage, cost, estimated);
    } else if (usage.costUsd === undefined) {
      this.#advance = (this.#advance ?? 0) + (cost ?? 0);
      this.#record(usage, cost ?? 0, false);
    } else {
      const rest = Math.max(0, usage.costUsd - (this.#advance ?? 0));
      this.#advance = undefined;
      this.#record(usage, rest, false);
    }
  }

  #record(usage: Usage, cost: number | null, estimated: boolean): void {
    const { role, occasion, session, meters } = this.#call;
    this.#requests++;
    session.contextTokens = usage.contextTokens ?? session.contextTokens;
    if (usage.contextWindow) session.window = Math.min(session.window, usage.contextWindow);
    const event: EventBody<"token_usage"> = {
      event: "token_usage",
      ...occasion,
      role,
      model: session.model,
      input_tokens: usage.inputTokens,
      output_tokens: usage.outputTokens,
      cached_tokens: usage.cachedTokens,
      cost_usd: cost,
      estimated,
      session_id: session.id,
      context_tokens: session.contextTokens,
      context_window: session.window,
    };
    this.#engine.bus.emit(event);
    for (const meter of meters) meter.add(event);
    // A call that was cut short before it told its cost says nothing about the next.
    const isMeasurable = cost !== null || session.agent.reportsCost === "yes";
    if (!isMeasurable && meters.some(({ limits }) => limits.usd !== undefined)) {
      this.#engine.stop(unmeasurableCost(session.agent.name, [session.model]));
    }
  }

  /** Settles what the agent left unsaid: its cost, or all of its usage. */
  async close({ fault, message, ended }: CallResult): Promise<void> {
    // The cost never came, and no price stood in for it: it is unknown, not zero.
    if (this.#advance === 0) this.#record({ inputTokens: 0, outputTokens: 0, cachedTokens: 0 }, null, false);
    if (this.#requests > 0 || fault || ended === "aborted") return;
    const inputTokens = this.#call.session.contextTokens + (await countTokens(this.#call.prompt));
    const outputTokens = await countTokens(message);
    this.add({ inputTokens, outputTokens, cachedTokens: 0, contextTokens: inputTokens + outputTokens }, true);
  }
}
