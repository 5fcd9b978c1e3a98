import type { StoryOverview } from "../../feature/overview.ts";
import { formatDuration, formatSpendCost, formatSpendTokens } from "../../text/figures.ts";
import { oneLine, shortList } from "../../text/format.ts";
import { unverifiedCount } from "./outcome.ts";
import type { Report } from "./report.ts";

/** Plain text, which the page and the pull request body each escape in their own way. */
export interface Table {
  head: string[];
  rows: string[][];
}

const WEAKEST_FIRST = ["open", "unverified", "judged", "command"] as const;

export function keyFigures({ stories, metrics: { totals } }: Report): { label: string; value: string }[] {
  const proofs = stories.filter(({ state }) => state === "passed").flatMap((story) => story.proofs);
  const amountOf = (kind: string): string => String(proofs.filter(({ proof }) => proof === kind).length);
  const recorded = (value: string): string => (totals.runs > 0 ? value : "unknown");
  return [
    { label: "Proven by a command", value: amountOf("command") },
    { label: "Judged by a model", value: amountOf("judged") },
    { label: "Unverified", value: String(stories.reduce((sum, story) => sum + unverifiedCount(story), 0)) },
    { label: "Attempts", value: recorded(String(totals.attempts)) },
    { label: "Time", value: recorded(formatDuration(totals.timeMs)) },
    { label: "Tokens", value: recorded(formatSpendTokens(totals)) },
    { label: "Cost", value: formatSpendCost(totals) },
  ];
}

/** A story that has not passed has proven nothing yet. */
export function criteriaTable({ state, proofs }: StoryOverview): Table {
  const rows = proofs.map(({ criterion, proof, evidence, tests }) =>
    state === "passed"
      ? [criterion, proof, tests ? `${evidence} (ran ${shortList(tests)})` : evidence]
      : [criterion, "open", ""],
  );
  return { head: ["Criterion", "Proof", "Evidence"], rows };
}

/** What a reviewer must know about one story, beside its criteria. */
export function remarksOn({ state, behind, reason, question, ref, account, verification }: StoryOverview): string[] {
  return [
    question ? `Question: ${question.text}` : reason,
    state === "blocked" && `Blocked by ${behind}`,
    ref && `Its work is kept in ${ref}`,
    ...(verification?.flags?.map(({ text, confirmed }) => `${confirmed ? "Confirmed" : "Unconfirmed"} flag: ${text}`) ??
      []),
    ...(verification?.unconfirmed?.map((what) => `Nobody confirmed ${what}.`) ?? []),
    ...(account?.doubts ?? []),
    ...(verification?.waivers.map((waiver) => `Waived: ${waiver}`) ?? []),
    verification?.outsideScope.length && `Outside the expected scope: ${shortList(verification.outsideScope, 10)}`,
    verification?.redProof === "passed_without_change" && "Its new tests also pass without its change.",
  ].filter((remark) => typeof remark === "string");
}

/** A requirement is as well proven as the weakest of the criteria that cover it. */
export function coverageTable({ stories, requirements }: Report): Table {
  const proven = new Map(
    stories.filter(({ state }) => state === "passed").map(({ story, proofs }) => [story.id, proofs]),
  );
  const rows = requirements.map(({ id, text, criteria }) => {
    const proofs = new Set(criteria.map(({ storyId, index }) => proven.get(storyId)?.[index]?.proof ?? "open"));
    return [
      text ? `${id}: ${oneLine(text, 200)}` : id,
      WEAKEST_FIRST.find((proof) => proofs.has(proof)) ?? "uncovered",
      shortList([...new Set(criteria.map(({ storyId }) => storyId))], 12),
    ];
  });
  return { head: ["Requirement", "Weakest proof", "Stories"], rows };
}

export function decisionsTable({ decisions }: Report): Table {
  const rows = decisions.map(({ story, decision, rationale }) => [story, decision, rationale]);
  return { head: ["Story", "Decision", "Rationale"], rows };
}

/** The last review's findings, then what earlier reviews found and became of their fix stories. */
export function findingsTable({ review, stories }: Report): Table {
  const left = review.findings.map(({ title, severity, file, line, detail }) => [
    title,
    severity,
    [file && [file, line].filter(Boolean).join(":"), detail].filter(Boolean).join(": "),
  ]);
  const fixes = stories
    .filter(({ story }) => story.addedBy === "review" || story.addedBy === "pull request")
    .map(({ story, state }) => [
      `${story.id}: ${story.title}`,
      state === "passed" ? "fixed" : state,
      // A log or a thread is on the pull request already.
      story.pullRequest ? "" : story.description,
    ]);
  return { head: ["Finding", "Status", "Detail"], rows: [...left, ...fixes] };
}

export function modelsTable({ metrics }: Report): Table {
  const rows = metrics.byModel.map((group) => [
    group.name,
    String(group.calls),
    formatDuration(group.agentMs),
    formatSpendTokens(group),
    formatSpendCost(group),
  ]);
  return { head: ["Model", "Calls", "Time", "Tokens", "Cost"], rows };
}
