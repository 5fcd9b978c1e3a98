import type { StoryOverview } from "../../feature/overview.ts";
import { formatDuration, formatSpendCost, formatSpendTokens } from "../../text/figures.ts";
import { shortList } from "../../text/format.ts";
import { coverageOf, remarksOn, stateWord } from "./facts.ts";
import { placeOf, type TrackedFinding } from "./findings.ts";
import { MOST_NAMED } from "./outcome.ts";
import type { Report } from "./report.ts";

/** A table of the pull request's body, in plain text. */
export interface Table {
  head: string[];
  rows: string[][];
}

/** Stories that need attention come first, so that they survive a cut. */
export function storiesTable(report: Report): Table {
  const rows = report.stories
    .toSorted((a, b) => Number(a.state === "passed") - Number(b.state === "passed"))
    .map((each) => [
      each.story.id,
      each.story.title,
      stateWord(report, each),
      each.commit?.slice(0, 7) ?? "",
      notesOn(each).join(" · ") || (each.account?.summary ?? ""),
    ]);
  return { head: ["Story", "Title", "State", "Commit", "Notes"], rows };
}

function notesOn(story: StoryOverview): string[] {
  const { state, behind, reason, question, ref, flags } = story;
  return [
    question ? `Question: ${question.text}` : reason,
    state === "blocked" && `Blocked by ${behind}`,
    ref && `Its work is kept in ${ref}`,
    ...flags.map(({ text, confirmed }) => `${confirmed ? "Confirmed" : "Unconfirmed"} flag: ${text}`),
    ...remarksOn(story),
  ].filter((note) => typeof note === "string");
}

/** A story that has not passed has proven nothing yet. */
export function criteriaTable({ stories }: Report): Table {
  const rows = stories.flatMap(({ story, state, proofs }) =>
    proofs.map(({ criterion, proof, evidence, tests }) =>
      state === "passed"
        ? [story.id, criterion, proof, tests ? `${evidence} (ran ${shortList(tests)})` : evidence]
        : [story.id, criterion, "open", ""],
    ),
  );
  return { head: ["Story", "Criterion", "Proof", "Evidence"], rows };
}

export function coverageTable(report: Report): Table {
  const rows = coverageOf(report).map(({ id, text, proof, storyIds }) => [
    text ? `${id}: ${text}` : id,
    proof,
    shortList(storyIds, MOST_NAMED),
  ]);
  return { head: ["Requirement", "Weakest proof", "Stories"], rows };
}

export function decisionsTable({ decisions }: Report): Table {
  const rows = decisions.map(({ story, decision, rationale }) => [story, decision, rationale]);
  return { head: ["Story", "Decision", "Rationale"], rows };
}

export function findingsTable(findings: readonly TrackedFinding[]): Table {
  const rows = findings.map((finding) => [
    finding.fixIds.length > 0 ? `${finding.fixIds.join(", ")}: ${finding.title}` : finding.title,
    finding.status,
    finding.severity ?? "",
    [placeOf(finding), finding.detail].filter(Boolean).join(": "),
  ]);
  return { head: ["Finding", "Status", "Severity", "Detail"], rows };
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
