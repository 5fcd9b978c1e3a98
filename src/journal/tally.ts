import type { Entry } from "./metrics/entry.ts";

/** What some work used. */
export interface Spend {
  attempts: number;
  calls: number;
  /** The time that agents took. */
  agentMs: number;
  /** What a budget counts: uncached input plus output. */
  tokens: number;
  /** Cached ones included. */
  inputTokens: number;
  outputTokens: number;
  cachedTokens: number;
  /** Null unless the cost of every call is known. */
  costUsd: number | null;
  /** The cost of the calls whose cost is known. */
  knownCostUsd: number;
  /** Some of the tokens were counted by ARC, not reported by the agent. */
  estimated: boolean;
}

/** A running sum of usage, for budgets, estimates, metrics and views alike. */
export class Tally {
  attempts = 0;
  #calls = 0;
  #agentMs = 0;
  #input = 0;
  #output = 0;
  #cached = 0;
  #cost = 0;
  #estimated = false;
  #priced = false;
  #unpriced = false;
  #inCall = false;
  /** Some agents tell a call's cost only at its end. Until then its usage says zero, which a kill would leave standing. */
  #awaitsPrice = false;

  addUsage(usage: Entry): void {
    const [input, output] = [usage.input_tokens ?? 0, usage.output_tokens ?? 0];
    this.#input += input;
    this.#output += output;
    this.#cached += Math.min(usage.cached_tokens ?? 0, input);
    this.#estimated ||= usage.estimated === true;
    this.#cost += usage.cost_usd ?? 0;
    if (typeof usage.cost_usd === "number") this.#priced = true;
    else this.#unpriced = true;
    this.#awaitsPrice = this.#inCall && usage.cost_usd === 0;
  }

  startCall(): void {
    this.#unpriced ||= this.#awaitsPrice;
    this.#inCall = true;
  }

  finishCall(durationMs: number): void {
    this.#calls++;
    this.#agentMs += durationMs;
    this.#inCall = false;
    this.#awaitsPrice = false;
  }

  add(other: Tally): this {
    this.attempts += other.attempts;
    this.#calls += other.#calls;
    this.#agentMs += other.#agentMs;
    this.#input += other.#input;
    this.#output += other.#output;
    this.#cached += other.#cached;
    this.#cost += other.#cost;
    this.#estimated ||= other.#estimated;
    this.#priced ||= other.#priced;
    this.#unpriced ||= other.#unpriced || other.#awaitsPrice;
    return this;
  }

  get spend(): Spend {
    // Sums of decimal fractions gather noise in their last digits.
    const cost = Math.round(this.#cost * 1e10) / 1e10;
    return {
      attempts: this.attempts,
      calls: this.#calls,
      agentMs: Math.round(this.#agentMs),
      tokens: this.#input - this.#cached + this.#output,
      inputTokens: this.#input,
      outputTokens: this.#output,
      cachedTokens: this.#cached,
      costUsd: this.#priced && !this.#unpriced && !this.#awaitsPrice ? cost : null,
      knownCostUsd: cost,
      estimated: this.#estimated,
    };
  }
}

export function sumOf(tallies: readonly Tally[]): Tally {
  return tallies.reduce((sum, tally) => sum.add(tally), new Tally());
}
