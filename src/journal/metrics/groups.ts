import { type Spend, sumOf, Tally } from "../tally.ts";
import type { Share, Work } from "./sums.ts";

export interface Spread {
  median: number;
  p90: number;
}

const FIGURES = ["attempts", "agentMs", "tokens", "costUsd"] as const;

/** The figures of one model, role or complexity. */
export interface Group extends Spend {
  name: string;
  stories: number;
  /** How the group's stories differ. Null where there is no story, or the cost of one is unknown. */
  perStory: Record<(typeof FIGURES)[number], Spread | null>;
}

/** Sums the shares by the name that each gets, most tokens first. A share without a name is left out. */
export function groupBy(works: readonly Work[], nameOf: (share: Share, work: Work) => string | undefined): Group[] {
  const groups = new Map<string, GroupSum>();
  for (const work of works) {
    for (const name of new Set(work.shares.map((share) => nameOf(share, work)))) {
      if (name === undefined) continue;
      const group = groups.get(name) ?? new GroupSum();
      groups.set(name, group);
      group.add(sumOf(work.shares.filter((share) => nameOf(share, work) === name)), work.id !== undefined);
    }
  }
  return [...groups].map(([name, group]) => group.named(name)).sort((a, b) => b.tokens - a.tokens);
}

/** The median, and the least value that nine in ten do not exceed. */
export function spreadOf(values: readonly number[]): Spread | null {
  const sorted = Float64Array.from(values).sort();
  const at = (index: number): number => sorted[index] ?? Number.NaN;
  if (sorted.length === 0 || sorted.some(Number.isNaN)) return null;
  const middle = (sorted.length - 1) / 2;
  return {
    median: (at(Math.floor(middle)) + at(Math.ceil(middle))) / 2,
    p90: at(Math.ceil((sorted.length * 9) / 10) - 1),
  };
}

class GroupSum {
  readonly #total = new Tally();
  readonly #samples: Record<keyof Group["perStory"], number[]> = { attempts: [], agentMs: [], tokens: [], costUsd: [] };

  add(tally: Tally, isStory: boolean): void {
    this.#total.add(tally);
    if (!isStory) return;
    const { spend } = tally;
    for (const figure of FIGURES) this.#samples[figure].push(spend[figure] ?? Number.NaN);
  }

  named(name: string): Group {
    const { attempts, agentMs, tokens, costUsd } = this.#samples;
    return {
      name,
      stories: attempts.length,
      ...this.#total.spend,
      perStory: {
        attempts: spreadOf(attempts),
        agentMs: spreadOf(agentMs),
        tokens: spreadOf(tokens),
        costUsd: spreadOf(costUsd),
      },
    };
  }
}
