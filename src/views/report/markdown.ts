import { shortList } from "../../text/format.ts";
import { inertOnGitHub } from "../../text/markdown.ts";
import { withoutPrivateKeys } from "../../text/secret-files.ts";
import { keyFigures } from "./facts.ts";
import { firstWays, type Need } from "./needs.ts";
import { type Caveat, MOST_NAMED, type Outcome, outcomeOf } from "./outcome.ts";
import type { Report } from "./report.ts";
import {
  coverageTable,
  criteriaTable,
  decisionsTable,
  findingsTable,
  modelsTable,
  storiesTable,
  type Table,
} from "./tables.ts";

// GitHub takes 65,536 characters; the rest is room for what people write around the report.
const MOST_BYTES = 60_000;
const LONGEST_TEXT = 600;
const MOST_NEEDS = 12;
const MOST_OPTIONS = 8;

/** The body of a pull request. Its lists and tables are cut until it fits, and say so. */
export function renderMarkdown(report: Report, room: number = MOST_BYTES): string {
  const outcome = outcomeOf(report);
  for (let mostRows = 1000; ; mostRows = Math.floor(mostRows * 0.7)) {
    const body = bodyOf(report, outcome, mostRows);
    if (Buffer.byteLength(body) <= Math.min(room, MOST_BYTES)) return body;
    if (mostRows === 0) return `${opening(outcome)} There is no room for more here; \`arc report\` shows it.`;
  }
}

function bodyOf(report: Report, outcome: Outcome, mostRows: number): string {
  const { needs, caveats, findings } = outcome;
  const figures = keyFigures(report);
  const mostNeeds = Math.min(mostRows, MOST_NEEDS);
  const open = (title: string, table: Table): string[] =>
    table.rows.length === 0 ? [] : [`## ${title}`, tableOf(table, mostRows)];
  const folded = (title: string, table: Table): string[] =>
    table.rows.length === 0 ? [] : [`<details><summary>${title}</summary>`, tableOf(table, mostRows), "</details>"];
  return [
    opening(outcome),
    needs.slice(0, mostNeeds).map(needItem).join("\n") + whatWasCut(needs.length - mostNeeds),
    caveats.length > 0 && `Also worth knowing:\n\n${caveats.map(caveatItem).join("\n")}`,
    "## The feature",
    inert(report.backlog.description),
    tableOf({ head: figures.map(({ label }) => label), rows: [figures.map(({ value }) => value)] }, 1),
    ...open("Stories", storiesTable(report)),
    ...open("Review findings", findingsTable(findings)),
    ...open("Decisions", decisionsTable(report)),
    ...open("Requirement coverage", coverageTable(report)),
    ...folded("Each criterion with its proof", criteriaTable(report)),
    ...folded("Cost by model", modelsTable(report)),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function opening({ verdict, headline }: Outcome): string {
  return `**${verdict}.** ${headline}.`;
}

/** Each line is escaped as a whole, so that no two texts can join into markup or a closing keyword. */
function needItem(need: Need): string {
  const { label, about, title, reason, question } = need;
  const lines = [
    reason,
    ...(question?.options.slice(0, MOST_OPTIONS) ?? []).map((option) => `Option: ${option}`),
    question?.recommendation && `The agent recommends: ${question.recommendation}`,
    ...firstWays(need).map(([command, effect]) => `${asCode(command)} ${effect}`),
  ].flatMap((line) => (line ? `\n  - ${inert(line)}` : []));
  return `- ${inert(`${label}: ${"storyId" in about ? `${about.storyId}, ` : ""}${title}`)}${lines.join("")}`;
}

/** A story's id is in the command. One that could end the code, or name a person or an issue, is escaped as text. */
function asCode(command: string): string {
  return /[`@#]/.test(command) ? command : `\`${command}\``;
}

function caveatItem({ text, storyIds = [] }: Caveat): string {
  return `- ${inert(storyIds.length > 0 ? `${text}: ${shortList(storyIds, MOST_NAMED)}` : text)}`;
}

function tableOf({ head, rows }: Table, mostRows: number): string {
  const shown = [head, head.map(() => "---"), ...rows.slice(0, mostRows).map((row) => row.map(inert))];
  return shown.map((cells) => `| ${cells.join(" | ")} |`).join("\n") + whatWasCut(rows.length - mostRows);
}

function whatWasCut(more: number): string {
  return more > 0 ? `\n\n${more} more did not fit here. \`arc report\` shows them all.` : "";
}

function inert(text: string): string {
  return inertOnGitHub(withoutPrivateKeys(text), LONGEST_TEXT);
}
