import { EVENT_NAMES } from "./events.ts";
import { entrySchema } from "./metrics/entry.ts";
import { type Group, groupBy, type Spread, spreadOf } from "./metrics/groups.ts";
import { isOriginal, OriginalJournal } from "./metrics/original-arc.ts";
import { JournalSums, type Work } from "./metrics/sums.ts";
import { readJournalLines } from "./read.ts";
import { type Spend, sumOf } from "./tally.ts";

export interface StoryMetrics extends Spend {
  feature: string;
  id: string;
  title: string;
  complexity: string | null;
  outcome: Work["outcome"];
  /** The models that implemented it, in the order of their first use. */
  models: string[];
  failedAttempts: number;
  rotations: number;
  /** From its start to its end, checks included, summed over runs. */
  timeMs: number;
  /** What ARC expected `tokens` to be. */
  estimatedTokens: number | null;
}

interface Totals extends Spend {
  runs: number;
  stories: number;
  storiesPassed: number;
  storiesFailed: number;
  /** Of the stories with a verdict, the share that no attempt failed before they passed. */
  firstAttemptPassRate: number | null;
  rotations: number;
  /** The share of input tokens that came from the provider's cache. */
  cacheHitRate: number | null;
  timeMs: number;
  checkMs: number;
}

export interface Metrics {
  totals: Totals;
  /** `timeMs` includes the checks. */
  perStory: Group["perStory"] & { timeMs: Spread | null };
  failedAttempts: Spend;
  planning: Spend;
  execution: Spend;
  /** Over the passed stories that had an estimate. */
  estimate: { stories: number; estimatedTokens: number; actualTokens: number } | null;
  rotationsByReason: Record<string, number>;
  byModel: Group[];
  byRole: Group[];
  byComplexity: Group[];
  /** Torn or damaged, and so in no figure. */
  unreadableLines: number;
  /** Made as they are read, since a journal may hold very many. */
  stories: Iterable<StoryMetrics>;
}

/** The figures of a journal, or of one feature in it. It is read as a stream; a missing file has no events. */
export function readMetrics(file: string, feature?: string): Metrics {
  const sums = new JournalSums();
  const original = new OriginalJournal();
  let unreadableLines = 0;
  const visit = (value: unknown): void => {
    const read = entrySchema.safeParse(value).data;
    if (read) {
      for (const entry of isOriginal(read) ? original.translate(read) : [read]) {
        if (feature === undefined || entry.feature === feature) sums.add(entry);
      }
    } else if (EVENT_NAMES.includes(Object(value).event)) {
      unreadableLines++;
    }
  };
  readJournalLines(file, visit, () => unreadableLines++);
  return summarise(sums, unreadableLines);
}

function summarise(sums: JournalSums, unreadableLines: number): Metrics {
  const { works } = sums;
  const stories = works.filter(({ id }) => id !== undefined);
  const shares = works.flatMap((work) => work.shares);
  const perStory = groupBy(stories, () => "all")[0]?.perStory;
  return {
    totals: totalsOf(sums, stories, sumOf(shares).spend),
    perStory: {
      ...(perStory ?? { attempts: null, agentMs: null, tokens: null, costUsd: null }),
      timeMs: spreadOf(stories.filter((story) => story.shares.length > 0).map(({ timeMs }) => timeMs)),
    },
    failedAttempts: sums.onFailedAttempts.spend,
    planning: sumOf(shares.filter(({ role }) => role === "plan")).spend,
    execution: sumOf(shares.filter(({ role }) => role !== "plan")).spend,
    estimate: estimateOf(stories),
    rotationsByReason: Object.fromEntries(sums.rotations),
    byModel: groupBy(works, ({ model }) => model),
    byRole: groupBy(works, ({ role }) => role),
    byComplexity: groupBy(stories, (_, { complexity }) => complexity ?? "unrated"),
    stories: {
      *[Symbol.iterator]() {
        for (const story of stories) yield storyMetrics(story);
      },
    },
    unreadableLines,
  };
}

function totalsOf(sums: JournalSums, stories: Work[], spend: Spend): Totals {
  const howMany = (test: (story: Work) => boolean): number => stories.filter(test).length;
  const decided = howMany(({ passedFirstTime }) => passedFirstTime !== undefined);
  return {
    runs: sums.runs,
    stories: stories.length,
    storiesPassed: howMany(({ outcome }) => outcome === "passed"),
    storiesFailed: howMany(({ outcome }) => outcome === "failed"),
    firstAttemptPassRate: decided > 0 ? howMany(({ passedFirstTime }) => passedFirstTime === true) / decided : null,
    rotations: [...sums.rotations.values()].reduce((sum, amount) => sum + amount, 0),
    ...spend,
    // ARC's own count cannot see the provider's cache.
    cacheHitRate:
      spend.inputTokens > 0 && (spend.cachedTokens > 0 || !spend.estimated)
        ? spend.cachedTokens / spend.inputTokens
        : null,
    timeMs: sums.timeMs,
    checkMs: Math.round(sums.checkMs),
  };
}

function estimateOf(stories: Work[]): Metrics["estimate"] {
  const foreseen = stories.filter(({ outcome, estimatedTokens }) => outcome === "passed" && estimatedTokens);
  if (foreseen.length === 0) return null;
  return {
    stories: foreseen.length,
    estimatedTokens: foreseen.reduce((sum, { estimatedTokens = 0 }) => sum + estimatedTokens, 0),
    actualTokens: sumOf(foreseen.flatMap(({ shares }) => shares)).spend.tokens,
  };
}

function storyMetrics(story: Work): StoryMetrics {
  return {
    feature: story.feature,
    id: story.id ?? "",
    title: story.title,
    complexity: story.complexity ?? null,
    outcome: story.outcome,
    models: story.shares.filter(({ role }) => role === "implement").map(({ model }) => model),
    failedAttempts: story.failedAttempts,
    rotations: story.rotations,
    timeMs: story.timeMs,
    estimatedTokens: story.estimatedTokens ?? null,
    ...sumOf(story.shares).spend,
  };
}
