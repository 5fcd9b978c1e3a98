import type { StoryOverview } from "../../feature/overview.ts";
import { formatDuration, formatSpendCost, formatSpendTokens } from "../../text/figures.ts";
import { shortList } from "../../text/format.ts";
import { isReverted, type Report } from "./report.ts";

export interface Coverage {
  id: string;
  text?: string;
  proof: (typeof WEAKEST_FIRST)[number] | "uncovered";
  storyIds: string[];
}

const WEAKEST_FIRST = ["open", "unverified", "judged", "command"] as const;

export function keyFigures({ stories, metrics: { totals } }: Report): { label: string; value: string }[] {
  const proofs = stories.filter(({ state }) => state === "passed").flatMap((story) => story.proofs);
  const amountOf = (kind: string): string => String(proofs.filter(({ proof }) => proof === kind).length);
  const recorded = (value: string): string => (totals.runs > 0 ? value : "unknown");
  return [
    { label: "Proven by a command", value: amountOf("command") },
    { label: "Judged by a model", value: amountOf("judged") },
    { label: "Unverified", value: amountOf("unverified") },
    { label: "Attempts", value: recorded(String(totals.attempts)) },
    { label: "Time", value: recorded(formatDuration(totals.timeMs)) },
    { label: "Tokens", value: recorded(formatSpendTokens(totals)) },
    { label: "Cost", value: formatSpendCost(totals) },
  ];
}

/** In a report, "ready" is said only of the whole feature. */
export function stateWord(report: Report, { story, state }: StoryOverview): string {
  if (state === "skipped" && isReverted(report, story.id)) return "reverted";
  return state === "ready" ? "not built" : state;
}

/** What weakens a story's proofs, beside its flags. */
export function remarksOn({ account, verification }: StoryOverview): string[] {
  return [
    ...(verification?.unconfirmed?.map((what) => `Nobody confirmed ${what}.`) ?? []),
    ...(account?.doubts ?? []),
    ...(verification?.waivers.map((waiver) => `Waived: ${waiver}`) ?? []),
    verification?.outsideScope.length && `Outside the expected scope: ${shortList(verification.outsideScope, 10)}`,
    verification?.redProof === "passed_without_change" && "Its new tests also pass without its change.",
  ].filter((remark) => typeof remark === "string");
}

/** A requirement is as well proven as the weakest of the criteria that cover it. */
export function coverageOf({ stories, requirements }: Report): Coverage[] {
  const proven = new Map(
    stories.filter(({ state }) => state === "passed").map(({ story, proofs }) => [story.id, proofs]),
  );
  return requirements.map(({ id, text, criteria }) => {
    const proofs = new Set(criteria.map(({ storyId, index }) => proven.get(storyId)?.[index]?.proof ?? "open"));
    const proof = WEAKEST_FIRST.find((each) => proofs.has(each)) ?? "uncovered";
    return { id, text, proof, storyIds: [...new Set(criteria.map(({ storyId }) => storyId))] };
  });
}
