import type { Range } from "../journal/spend-history.ts";
import type { Plan, PlannedStory } from "../run/schedule/dry-run.ts";
import { formatCost, formatTokens } from "../text/figures.ts";
import { count, oneLine, shortList } from "../text/format.ts";
import { describeTime } from "./plan-time.ts";
import { renderTable } from "./table.ts";

const LONGEST_TITLE = 28;

/** A dry run, for people. */
export function renderPlan(plan: Plan): string {
  const { project, branch, agent, gates, endGates, passed, stories, notRun, time } = plan;
  const gateList = Object.entries(gates ?? {})
    .map(([name, command]) => `${name}${endGates.includes(name) ? " at the end" : ""} (${oneLine(command)})`)
    .join(", ");
  return [
    [
      `${oneLine(project)}: ${count(stories.length, "story")} to run${passed > 0 ? `, ${passed} passed already` : ""}`,
      `Branch: ${branch.name} (${branch.why})`,
      `Agent: ${agent}`,
      `Gates: ${gates ? gateList || "none" : "none yet; they are detected once a story brings some"}`,
    ].join("\n"),
    stories.length > 0 && storyTable(plan),
    escalations(stories),
    commandList(stories),
    notRun.length > 0 && `Not in this run: ${shortList(notRun, 20)}`,
    time && describeTime(plan, time),
    stories.length > 0 && totalEstimate(plan),
    "This was a dry run: nothing was changed.",
  ]
    .filter(Boolean)
    .join("\n\n");
}

function storyTable({ stories, parallel }: Plan): string {
  const columns: Record<string, (story: PlannedStory) => string | undefined> = {
    [parallel > 1 ? "Wave" : "#"]: ({ wave }) => String(wave),
    Story: ({ id }) => id,
    Title: ({ title }) => oneLine(title, LONGEST_TITLE),
    Model: ({ model }) => model,
    Why: ({ routing, model }) => (routing === model ? undefined : routing),
    Prompt: ({ promptTokens }) => formatTokens(promptTokens),
    Tokens: ({ estimate }) => estimate && span(estimate.tokens, formatTokens),
    Cost: ({ estimate }) => estimate?.usd && span(estimate.usd, formatCost),
  };
  const filled = Object.entries(columns).filter(([, cell]) => stories.some((story) => cell(story) !== undefined));
  return renderTable(
    filled.map(([title]) => title),
    stories.map((story) => filled.map(([, cell]) => cell(story) ?? "-")),
  );
}

function escalations(stories: readonly PlannedStory[]): string {
  const steps = stories
    .filter(({ model, lastAttemptModel }) => model !== lastAttemptModel)
    .map(({ model, lastAttemptModel }) => oneLine(`from ${model} to ${lastAttemptModel}`));
  return steps.length > 0 ? `A story's last attempt moves ${[...new Set(steps)].join(", or ")}.` : "";
}

function commandList(stories: readonly PlannedStory[]): string {
  const lines = stories.flatMap(({ id, commands }) => commands.map((command) => `  ${id}: ${oneLine(command)}`));
  return lines.length > 0 ? `Commands that will prove criteria:\n${lines.join("\n")}` : "";
}

function totalEstimate({ stories, samples }: Plan): string {
  if (samples === 0) return "No estimate of tokens or cost: this repository has no history of passed stories yet.";
  const total = (unit: "tokens" | "usd", format: (amount: number) => string): string => {
    const ranges = stories.map(({ estimate }) => estimate?.[unit]);
    const sum = (end: "low" | "high"): number => ranges.reduce((all, range) => all + (range?.[end] ?? 0), 0);
    return ranges.includes(undefined) ? "unknown" : span({ low: sum("low"), high: sum("high") }, format);
  };
  return `Estimate, from ${count(samples, "passed story")} and without the review: ${total("tokens", formatTokens)} tokens, cost ${total("usd", formatCost)}.`;
}

function span({ low, high }: Pick<Range, "low" | "high">, format: (amount: number) => string): string {
  return [...new Set([format(low), format(high)])].join("–");
}
