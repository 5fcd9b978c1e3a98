import type { Group, Spread } from "../journal/metrics/groups.ts";
import type { Metrics, StoryMetrics } from "../journal/metrics.ts";
import type { Spend } from "../journal/tally.ts";
import {
  formatCost,
  formatDuration,
  formatShare,
  formatSpendCost,
  formatTokens,
  markEstimate,
} from "../text/figures.ts";
import { count, oneLine } from "../text/format.ts";
import { renderTable } from "./table.ts";

const MOST_STORIES = 300;
const LONGEST_TITLE = 22;
const ROTATION_WORDS: Record<string, string> = { context: "full context", last_attempt: "last attempt" };

/** The figures for people: a summary, then a table for stories, models, roles and complexities. */
export function renderMetrics(metrics: Metrics): string {
  const { totals, byModel, byRole, byComplexity } = metrics;
  return [
    summary(metrics),
    totals.stories > 0 && storyTable(metrics),
    byModel.length > 0 && groupTable("Model", byModel),
    byRole.length > 0 && groupTable("Role", byRole),
    byComplexity.length > 0 && groupTable("Complexity", byComplexity),
    byComplexity.length > 0 && spreadTable(metrics),
    legend(totals),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function summary({ totals, failedAttempts, planning, execution, estimate, rotationsByReason }: Metrics): string {
  const { firstAttemptPassRate: firstTime, cacheHitRate } = totals;
  const reasons = Object.entries(rotationsByReason).map(([why, amount]) => `${ROTATION_WORDS[why] ?? why}: ${amount}`);
  const tokens = (amount: number): string => markEstimate(formatTokens(amount), totals.estimated);
  const cached = cacheHitRate === null ? "" : `, ${formatShare(cacheHitRate)} of it cached`;
  const input = totals.inputTokens > 0 ? tokens(totals.inputTokens) + cached : "unknown";
  const lines = {
    Stories: `${totals.storiesPassed} passed of ${totals.stories} started${totals.storiesFailed > 0 ? `, ${totals.storiesFailed} failed` : ""}`,
    Attempts: `${totals.attempts}${firstTime === null ? "" : `; ${formatShare(firstTime)} of stories passed at the first`}`,
    Time: `${formatDuration(totals.timeMs)} in ${count(totals.runs, "run")}: agents ${formatDuration(totals.agentMs)}${totals.checkMs > 0 ? `, checks ${formatDuration(totals.checkMs)}` : ""}`,
    Tokens: `${tokens(totals.tokens)} (input ${input}; output ${tokens(totals.outputTokens)})`,
    Cost: formatSpendCost(totals),
    Rotations: `${totals.rotations}${reasons.length > 0 ? ` (${reasons.join(", ")})` : ""}`,
    "Failed attempts":
      failedAttempts.attempts > 0 ? `${failedAttempts.attempts}, which took ${partOf(failedAttempts, totals)}` : "none",
    Planning: planning.tokens > 0 ? partOf(planning, totals) : "none in this journal",
    Execution: planning.tokens > 0 && execution.tokens > 0 && partOf(execution, totals),
    Estimate:
      estimate &&
      `${formatTokens(estimate.estimatedTokens)} tokens for ${count(estimate.stories, "passed story")}; they took ${tokens(estimate.actualTokens)} (${formatShare(estimate.actualTokens / estimate.estimatedTokens)})`,
  };
  return Object.entries(lines)
    .flatMap(([label, text]) => (text ? [label.padEnd(17) + text] : []))
    .join("\n");
}

function partOf(part: Spend, whole: Spend): string {
  const share = whole.tokens > 0 ? ` (${formatShare(part.tokens / whole.tokens)})` : "";
  return `${tokensOf(part)} tokens${share}, cost ${formatSpendCost(part)}`;
}

function storyTable({ stories, totals }: Metrics): string {
  const shown: StoryMetrics[] = [];
  for (const story of stories) if (shown.push(story) === MOST_STORIES) break;
  const features = new Set(shown.map(({ feature }) => feature));
  const tables = [...features].map((feature) => {
    const rows = shown
      .filter((story) => story.feature === feature)
      .map((story) => [
        story.id,
        oneLine(story.title, LONGEST_TITLE),
        story.outcome,
        ...spendCells(story, story.timeMs),
      ]);
    const table = renderTable(["Story", "Title", "Outcome", "Attempts", "Time", "Tokens", "Cost"], rows);
    return features.size > 1 ? `${oneLine(feature)}\n${table}` : table;
  });
  const more = totals.stories - shown.length;
  return tables.join("\n\n") + (more > 0 ? `\nand ${count(more, "more story")}; --csv lists them all.` : "");
}

function groupTable(title: string, groups: Group[]): string {
  return renderTable(
    [title, "Stories", "Attempts", "Agent time", "Tokens", "Cost"],
    groups.map((group) => [group.name, String(group.stories), ...spendCells(group, group.agentMs)]),
  );
}

function spreadTable({ perStory, totals, byModel, byRole, byComplexity }: Metrics): string {
  const all = { name: "all", perStory, estimated: totals.estimated };
  const groups = [all, ...[...byModel, ...byRole, ...byComplexity].filter(({ stories }) => stories > 0)];
  const rows = groups.map(({ name, perStory: { attempts, agentMs, tokens, costUsd }, estimated }) => [
    name,
    attempts?.p90 ? spreadCell(attempts, String) : "-",
    spreadCell(agentMs, formatDuration),
    spreadCell(tokens, (amount) => markEstimate(formatTokens(amount), estimated)),
    spreadCell(costUsd, (usd) => markEstimate(formatCost(usd), estimated)),
  ]);
  return `For one story: the median / the 90th percentile\n${renderTable(["Among", "Attempts", "Agent time", "Tokens", "Cost"], rows)}`;
}

function spreadCell(spread: Spread | null, format: (amount: number) => string): string {
  return spread ? `${format(spread.median)} / ${format(spread.p90)}` : "unknown";
}

function spendCells(spend: Spend, timeMs: number): string[] {
  return [
    spend.attempts > 0 ? String(spend.attempts) : "-",
    formatDuration(timeMs),
    tokensOf(spend),
    formatSpendCost(spend),
  ];
}

function tokensOf({ tokens, estimated, costUsd }: Spend): string {
  return tokens === 0 && costUsd === null ? "unknown" : markEstimate(formatTokens(tokens), estimated);
}

function legend(totals: Spend): string {
  return [
    "Tokens are uncached input plus output, as a budget counts them.",
    totals.estimated && "~ marks an estimate: the agent did not report all of its usage.",
    totals.costUsd === null && totals.knownCostUsd > 0 && "≥ marks a cost of which only a part is known.",
    totals.costUsd === null && "For an agent that reports no cost, set `prices` in .arc/config.yaml.",
  ]
    .filter(Boolean)
    .join("\n");
}
