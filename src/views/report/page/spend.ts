import type { Spend } from "../../../journal/tally.ts";
import { formatDuration, formatShare, formatSpendCost, formatSpendTokens } from "../../../text/figures.ts";
import { count } from "../../../text/format.ts";
import type { Report } from "../report.ts";
import type { Html } from "./html.ts";
import type { Links } from "./links.ts";

type Spender = Spend & { label: Html | string; note?: string };

const MOST_BARS = 15;

/** The largest spenders first: in dollars when every call has a price, else in tokens. */
export function spendView({ metrics }: Report, links: Links): object {
  const { totals, byModel, byRole, failedAttempts, stories } = metrics;
  const inDollars = totals.costUsd !== null && totals.costUsd > 0;
  const amountOf = (spend: Spend): number => (inDollars ? spend.knownCostUsd : spend.tokens);
  const format = inDollars ? formatSpendCost : formatSpendTokens;
  const chart = (by: string, spenders: Spender[]): object => {
    const shown = spenders.toSorted((a, b) => amountOf(b) - amountOf(a)).slice(0, MOST_BARS);
    const most = Math.max(...shown.map(amountOf)) || 1;
    return {
      heading: `${inDollars ? "Cost" : "Tokens"} by ${by}${spenders.length > MOST_BARS ? `, the ${MOST_BARS} largest` : ""}`,
      bars: shown.map((each) => ({
        label: each.label,
        note: each.note,
        percent: Math.round((100 * amountOf(each)) / most),
        amount: format(each),
      })),
    };
  };
  const byStory = [
    ...[...stories].map((story) => ({ ...story, label: links.story(story.id) })),
    // With these, the bars add up to the total.
    ...byRole
      .filter(({ name }) => name === "review" || name === "plan")
      .map((role) => ({ ...role, label: `(${role.name})` })),
  ];
  const models = byModel.map((model) => {
    const other = inDollars ? `${formatSpendTokens(model)} tokens` : `cost ${formatSpendCost(model)}`;
    return {
      ...model,
      label: model.name,
      note: `${count(model.calls, "call")} · ${formatDuration(model.agentMs)} · ${other}`,
    };
  });
  return {
    charts: [...(byStory.length > 0 ? [chart("story", byStory)] : []), chart("model", models)],
    refused: failedAttempts.attempts > 0 && `${format(failedAttempts)}${inDollars ? "" : " tokens"}`,
    cached: formatShare(totals.cacheHitRate ?? 0),
  };
}
