import type { Metrics } from "../journal/metrics.ts";
import type { Spend } from "../journal/tally.ts";
import { formatCost, formatDuration, formatShare, formatTokens, markEstimate } from "../text/figures.ts";
import { renderTable } from "./table.ts";

type Amount = number | null | undefined;
type Figure = [label: string, read: (metrics: Metrics) => Amount, format: (amount: number) => string];

const FIGURES: Figure[] = [
  ["Stories passed", ({ totals }) => totals.storiesPassed, String],
  ["Stories failed", ({ totals }) => totals.storiesFailed, String],
  ["Attempts", ({ totals }) => totals.attempts, String],
  ["Passed at the first attempt", ({ totals }) => totals.firstAttemptPassRate, formatShare],
  ["Rotations", ({ totals }) => totals.rotations, String],
  ["Time", ({ totals }) => totals.timeMs, formatDuration],
  ["Time of the median story", ({ perStory }) => perStory.timeMs?.median, formatDuration],
  ["Tokens", ({ totals }) => totals.tokens, formatTokens],
  ["Input tokens", ({ totals }) => inputOf(totals), formatTokens],
  ["Output tokens", ({ totals }) => totals.outputTokens, formatTokens],
  ["Tokens on failed attempts", ({ failedAttempts }) => failedAttempts.tokens, formatTokens],
  ["Tokens on planning", ({ planning }) => planning.tokens, formatTokens],
  ["Tokens of the median story", ({ perStory }) => perStory.tokens?.median, formatTokens],
  ["Cache hit rate", ({ totals }) => totals.cacheHitRate, formatShare],
  ["Cost", ({ totals }) => totals.costUsd, formatCost],
  ["Cost of the median story", ({ perStory }) => perStory.costUsd?.median, formatCost],
];

/** Two journals side by side, with how the first differs from the second. */
export function renderComparison(first: Metrics, second: Metrics): string {
  const rows = FIGURES.map(([label, read, format]) => {
    const cell = (metrics: Metrics): string => {
      const amount = read(metrics);
      const estimated = metrics.totals.estimated && (format === formatTokens || format === formatCost);
      return typeof amount === "number" ? markEstimate(format(amount), estimated && amount > 0) : "unknown";
    };
    return [label, cell(first), cell(second), change(read(first), read(second), format === formatShare)];
  });
  return renderTable(["", "A", "B", "A against B"], rows);
}

function inputOf({ inputTokens, outputTokens }: Spend): number | null {
  return inputTokens === 0 && outputTokens > 0 ? null : inputTokens;
}

function change(first: Amount, second: Amount, isShare: boolean): string {
  if (typeof first !== "number" || typeof second !== "number") return "-";
  const relative = isShare || first === second ? first - second : first / second - 1;
  if (!Number.isFinite(relative)) return "-";
  const percent = Math.round(relative * 100);
  return `${percent > 0 ? "+" : ""}${percent}${isShare ? " pt" : "%"}`;
}
