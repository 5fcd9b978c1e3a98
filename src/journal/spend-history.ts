import type { JournalEvent } from "./events.ts";
import { type Spend, Tally } from "./tally.ts";

export interface Range {
  low: number;
  middle: number;
  high: number;
}

export interface Estimate {
  tokens: Range;
  usd?: Range;
}

const ENOUGH_PEERS = 3;

/** What one feature has cost, and what the passed stories of every feature cost, to estimate the next. */
export class SpendHistory {
  readonly feature = new Tally();
  readonly #featureName: string;
  readonly #open = new Map<string, { tally: Tally; complexity?: string }>();
  readonly #passed: (Spend & { complexity?: string })[] = [];
  readonly #estimates = new Map<string | undefined, Estimate | undefined>();

  constructor(feature: string) {
    this.#featureName = feature;
  }

  add(event: JournalEvent): void {
    if (event.event === "token_usage" && event.feature === this.#featureName) this.feature.addUsage(event);
    if (!("story_id" in event) || event.story_id === undefined) return;
    const key = `${event.feature}\n${event.story_id}`;
    const story = this.#open.get(key);
    if (event.event === "story_started")
      this.#open.set(key, { tally: story?.tally ?? new Tally(), complexity: event.complexity });
    if (event.event === "token_usage") story?.tally.addUsage(event);
    if (event.event === "story_passed" && story) {
      const { spend } = story.tally;
      if (spend.tokens > 0) this.#passed.push({ ...spend, complexity: story.complexity });
      this.#open.delete(key);
      this.#estimates.clear();
    }
  }

  get samples(): number {
    return this.#passed.length;
  }

  /** The 10th to 90th percentile of passed stories: those of the same complexity, when there are enough. */
  estimate(complexity: string | undefined): Estimate | undefined {
    if (!this.#estimates.has(complexity)) {
      const peers = this.#passed.filter((story) => story.complexity === complexity);
      const basis = peers.length >= ENOUGH_PEERS ? peers : this.#passed;
      const tokens = rangeOf(basis.map((story) => story.tokens));
      const usd = rangeOf(basis.flatMap((story) => story.costUsd ?? []));
      this.#estimates.set(complexity, tokens && { tokens, usd });
    }
    return this.#estimates.get(complexity);
  }
}

function rangeOf(values: number[]): Range | undefined {
  const sorted = Float64Array.from(values).sort();
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  return sorted.length === 0 ? undefined : { low: at(0.1), middle: at(0.5), high: at(0.9) };
}
