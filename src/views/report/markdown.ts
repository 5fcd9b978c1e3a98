import { inertOnGitHub } from "../../text/markdown.ts";
import { outcomeOf } from "./outcome.ts";
import type { Report } from "./report.ts";
import {
  coverageTable,
  criteriaTable,
  decisionsTable,
  findingsTable,
  keyFigures,
  modelsTable,
  remarksOn,
  type Table,
} from "./tables.ts";

// GitHub takes 65,536 characters; the rest is room for what people write around the report.
const MOST_BYTES = 60_000;
const LONGEST_TEXT = 600;

/** The body of a pull request. Its tables are cut until it fits, and say so. */
export function renderMarkdown(report: Report, room: number = MOST_BYTES): string {
  for (let mostRows = 1000; ; mostRows = Math.floor(mostRows * 0.7)) {
    const body = bodyOf(report, mostRows);
    if (Buffer.byteLength(body) <= Math.min(room, MOST_BYTES)) return body;
    if (mostRows === 0)
      return `**${outcomeOf(report).headline}.** There is no room for more here; \`arc report\` shows it.`;
  }
}

function bodyOf(report: Report, mostRows: number): string {
  const { headline, caveats } = outcomeOf(report);
  const figures = keyFigures(report);
  const open = (title: string, table: Table): string[] =>
    table.rows.length === 0 ? [] : [`## ${title}`, tableOf(table, mostRows)];
  const folded = (title: string, table: Table): string[] =>
    table.rows.length === 0 ? [] : [`<details><summary>${title}</summary>`, tableOf(table, mostRows), "</details>"];
  return [
    inert(report.backlog.description),
    `**${headline}.**`,
    caveats.map((caveat) => `- ${inert(caveat)}`).join("\n"),
    tableOf({ head: figures.map(({ label }) => label), rows: [figures.map(({ value }) => value)] }, 1),
    ...open("Stories", storiesTable(report)),
    ...open("Review findings", findingsTable(report)),
    ...open("Decisions", decisionsTable(report)),
    ...open("Requirement coverage", coverageTable(report)),
    ...folded("Each criterion with its proof", allCriteriaTable(report)),
    ...folded("Cost by model", modelsTable(report)),
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** Stories that need attention come first, so that they survive a cut. */
function storiesTable({ stories }: Report): Table {
  const rows = stories
    .toSorted((a, b) => Number(a.state === "passed") - Number(b.state === "passed"))
    .map((each) => [
      each.story.id,
      each.story.title,
      each.state,
      each.commit?.slice(0, 7) ?? "",
      remarksOn(each).join(" · ") || (each.account?.summary ?? ""),
    ]);
  return { head: ["Story", "Title", "State", "Commit", "Notes"], rows };
}

function allCriteriaTable({ stories }: Report): Table {
  const rows = stories.flatMap((each) => criteriaTable(each).rows.map((row) => [each.story.id, ...row]));
  return { head: ["Story", "Criterion", "Proof", "Evidence"], rows };
}

function tableOf({ head, rows }: Table, mostRows: number): string {
  const shown = [head, head.map(() => "---"), ...rows.slice(0, mostRows).map((row) => row.map(inert))];
  const more = rows.length - mostRows;
  const note = more > 0 ? `\n\n${more} more did not fit here. \`arc report\` shows them all.` : "";
  return shown.map((cells) => `| ${cells.join(" | ")} |`).join("\n") + note;
}

function inert(text: string): string {
  return inertOnGitHub(text, LONGEST_TEXT);
}
