import type { Config } from "../config/schema.ts";
import { countTokens } from "../context/tokens.ts";
import type { EventBus } from "../journal/bus.ts";
import type { EventBody, EventScope } from "../journal/events.ts";
import type { Role } from "../journal/records.ts";
import type { CallResult, Usage } from "./agent.ts";
import type { BudgetTracker } from "./budget.ts";
import { costOf, unmeasurableCost } from "./prices.ts";
import type { Session } from "./session.ts";

/** Where calls are made from. */
export interface CallSite {
  config: Config;
  bus: EventBus;
  /** The folder that holds `.arc/logs`. */
  logRoot: string;
  stop(reason: unknown): void;
}

export interface CountedCall {
  role: Role;
  scope: EventScope;
  session: Session;
  /** The budgets that it counts against. */
  budgets: readonly BudgetTracker[];
}

/** One call's usage, on its way to the journal, the budgets and the session's size. */
export class CallUsage {
  usedTokens = false;
  readonly #site: CallSite;
  readonly #call: CountedCall;
  #requests = 0;
  /** Set while an agent has still to tell the call's cost: what the config's prices have counted of it so far. */
  #advance: number | undefined;
  /** Neither the agent nor the config's prices have told what the call has cost so far. */
  #lacksCost = false;

  constructor(site: CallSite, call: CountedCall) {
    this.#site = site;
    this.#call = call;
  }

  add(usage: Usage, estimated: boolean): void {
    const cost = costOf(usage, this.#call.session.model, this.#site.config.prices);
    this.#lacksCost = cost === null;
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

  /** Holds the budgets to an estimate of the call so far, until its tokens are added. The journal does not get it. */
  expect(usage: Usage): void {
    const tokens = usage.inputTokens - usage.cachedTokens + usage.outputTokens;
    const usd = costOf(usage, this.#call.session.model, this.#site.config.prices) ?? 0;
    for (const budget of this.#call.budgets) budget.expect(this, { tokens, usd });
  }

  #dropEstimate(): void {
    for (const budget of this.#call.budgets) budget.expect(this, undefined);
  }

  #record(usage: Usage, cost: number | null, estimated: boolean): void {
    const { role, scope, session, budgets } = this.#call;
    this.#requests++;
    if (usage.inputTokens + usage.outputTokens > 0) {
      this.usedTokens = true;
      this.#dropEstimate();
    }
    session.contextTokens = usage.contextTokens ?? session.contextTokens;
    if (usage.contextWindow) session.window = Math.min(session.window, usage.contextWindow);
    const event: EventBody<"token_usage"> = {
      event: "token_usage",
      ...scope,
      role,
      model: session.model,
      input_tokens: usage.inputTokens,
      output_tokens: usage.outputTokens,
      cached_tokens: usage.cachedTokens,
      cost_usd: cost,
      estimated: usage.estimated ?? estimated,
      session_id: session.id,
      context_tokens: session.contextTokens,
      context_window: session.window,
    };
    this.#site.bus.emit(event);
    for (const budget of budgets) budget.add(event);
    if (cost === null && session.agent.reportsCost !== "yes") this.#stopIfDollarsAreLimited();
  }

  #stopIfDollarsAreLimited(): void {
    const { session, budgets } = this.#call;
    if (budgets.some(({ limits }) => limits.usd !== undefined))
      this.#site.stop(unmeasurableCost(session.agent.name, [session.model]));
  }

  /** Settles what the agent left unsaid: its cost, or all of its usage. */
  async close(prompt: string, { fault, message, ended, exitCode }: CallResult): Promise<void> {
    this.#dropEstimate();
    // The cost never came, and no price stood in for it: it is unknown, not zero.
    if (this.#lacksCost && this.#advance !== undefined)
      this.#record({ inputTokens: 0, outputTokens: 0, cachedTokens: 0 }, null, false);
    if (this.#requests === 0 && !fault && ended !== "aborted") await this.#estimate(prompt, message);
    // A call that was cut short before it told its cost says nothing about the next.
    if (this.#lacksCost && !fault && ended === "exited" && exitCode === 0) this.#stopIfDollarsAreLimited();
  }

  async #estimate(prompt: string, message: string): Promise<void> {
    const inputTokens = this.#call.session.contextTokens + (await countTokens(prompt));
    const outputTokens = await countTokens(message);
    this.add({ inputTokens, outputTokens, cachedTokens: 0, contextTokens: inputTokens + outputTokens }, true);
  }
}
