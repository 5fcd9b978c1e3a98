import prettyMilliseconds from "pretty-ms";

/** `950`, `12.3k`, `1.25M`. */
export function formatTokens(tokens: number): string {
  const whole = Math.round(tokens);
  if (whole < 1000) return String(whole);
  const thousands = Number((whole / 1000).toPrecision(3));
  return thousands < 1000 ? `${thousands}k` : `${Number((whole / 1e6).toPrecision(3))}M`;
}

/** A cost that is unknown, or too small for cents, is never shown as zero. */
export function formatCost(usd: number | null): string {
  if (usd === null) return "unknown";
  if (usd > 0 && usd < 0.005) return "<$0.01";
  return `$${usd.toFixed(2).replace(/\B(?=(\d{3})+\.)/g, ",")}`;
}

/** `250ms`, `4.2s`, `3m 20s`, `1h 5m`. */
export function formatDuration(ms: number): string {
  return prettyMilliseconds(Math.max(0, Math.round(ms)), { unitCount: 2, secondsDecimalDigits: ms < 10_000 ? 1 : 0 });
}

/** A share of 1 as `80%`. */
export function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function formatSpendTokens({ tokens, estimated }: { tokens: number; estimated: boolean }): string {
  return markEstimate(formatTokens(tokens), estimated);
}

/** The cost of some work: `≥$1.20` when only a part of it is known, `~$1.20` when it rests on estimated tokens. */
export function formatSpendCost(spend: { costUsd: number | null; knownCostUsd: number; estimated: boolean }): string {
  const { costUsd, knownCostUsd, estimated } = spend;
  if (costUsd !== null) return markEstimate(formatCost(costUsd), estimated);
  return knownCostUsd >= 0.005 ? `≥${formatCost(knownCostUsd)}` : formatCost(null);
}

export function markEstimate(figure: string, estimated: boolean): string {
  return estimated ? `~${figure}` : figure;
}

/** An amount in one of a budget's units. */
export function formatAmount(unit: "tokens" | "usd" | "time", amount: number): string {
  if (unit === "tokens") return `${formatTokens(amount)} tokens`;
  return unit === "usd" ? formatCost(amount) : formatDuration(amount);
}
