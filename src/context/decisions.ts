import type { Decision } from "../journal/records.ts";
import { orUndefined } from "../text/errors.ts";
import { escapeMarkdown, unescapeMarkdown } from "../text/markdown.ts";

export interface DecisionRow {
  story: string;
  decision: string;
  rationale: string;
}

/** Stands in the row of a story whose agent named no decision. */
const NO_DECISION = "None recorded";

const NOTE = "ARC adds a row for each story that passes. Your edits are kept, and later stories are shown them.";
const TABLE_HEAD = "| Story | Decision | Rationale |\n|---|---|---|\n";
// Rows are added unaligned, which must not fail a `prettier --check` gate that no agent could mend.
const UNFORMATTED = "<!-- prettier-ignore -->";
const ANY_TABLE_HEAD = /^[ |]*Story *\| *Decision *\| *Rationale\b.*\r?\n[ |:]*-[ |:-]*(\r?\n|$)/im;
const FEATURE_MARK = /^<!-- Arc-Feature: (".*") -->/m;
const ENTRY_NUMBER = /(?:^|\n)\((\d+)\) /;

export function emptyDecisionLog(feature: string): string {
  return `${featureMark(feature)}\n\n# Decisions for ${escapeMarkdown(feature)}\n\n${NOTE}\n\n${UNFORMATTED}\n${TABLE_HEAD}`;
}

/** Undefined for a log that ARC has not written to. */
export function featureOfLog(markdown: string): string | undefined {
  return orUndefined(() => JSON.parse(FEATURE_MARK.exec(markdown.replace(/^\uFEFF/, ""))?.[1] ?? ""));
}

export function readDecisions(markdown: string): DecisionRow[] {
  return (splitAtTable(markdown)?.rows ?? []).map(readRow);
}

/** Undefined when the story has no row. */
export function decisionsFor(markdown: string, storyId: string): Decision[] | undefined {
  const row = splitAtTable(markdown)?.rows.find(isRowOf(storyId));
  return row === undefined ? undefined : decisionsOf(readRow(row));
}

/** Gives the story a row, or adds to its row what is not there yet. Every other line stays as it is. */
export function addDecisions(
  markdown: string | undefined,
  feature: string,
  storyId: string,
  decisions: readonly Decision[],
): string {
  const log = markdown?.trim() ? markdown : emptyDecisionLog(feature);
  const newline = log.includes("\r\n") ? "\r\n" : "\n";
  const { before, rows, after } = splitAtTable(log) ?? {
    before: `${log.trimEnd()}${`\n\n${TABLE_HEAD}`.replaceAll("\n", newline)}`,
    rows: [],
    after: "",
  };
  const id = escapeMarkdown(storyId);
  const found = rows.findIndex(isRowOf(storyId));
  const index = found < 0 ? rows.length : found;
  const cells = cellsOf(rows[index] ?? `| ${id} |`);
  const extended = decisions.reduce(withDecision, cells);
  if (found < 0 || extended !== cells) rows[index] = rowOf(extended) + newline;
  const mark = featureOfLog(log) === undefined ? `${featureMark(feature)}${newline}` : "";
  return mark + [before, ...rows].map((part) => (part.endsWith("\n") ? part : part + newline)).join("") + after;
}

/** Takes some decisions out of a story's row. Its others, and the user's own columns, stay. */
export function withoutDecisions(markdown: string, storyId: string, dropped: readonly Decision[]): string {
  if (dropped.length === 0) return markdown;
  return withRow(markdown, storyId, (row) => {
    const [story = "", , , ...more] = cellsOf(row);
    const kept = decisionsOf(readRow(row)).filter(
      (each) => !dropped.some(({ decision }) => decision === each.decision),
    );
    return rowOf(kept.reduce(withDecision, [story, NO_DECISION, "", ...more])) + row.slice(row.trimEnd().length);
  });
}

export function withoutRow(markdown: string, storyId: string): string {
  return withRow(markdown, storyId, () => "");
}

/** The log without ARC's marks and its rows that say nothing. Empty when neither an agent nor the user has written in it. */
export function decisionsToShow(markdown: string): string {
  const { before, rows, after } = splitAtTable(markdown) ?? { before: markdown, rows: [], after: "" };
  const told = rows.filter((row) =>
    cellsOf(row)
      .slice(1)
      .some((cell) => cell && cell !== NO_DECISION),
  );
  const text = [NOTE, UNFORMATTED, FEATURE_MARK]
    .reduce<string>(
      (rest, mark) => rest.replace(mark, ""),
      told.length > 0 ? before : before.replace(ANY_TABLE_HEAD, ""),
    )
    .replace(/(\r?\n){3,}/g, "\n\n");
  const whole = (text + told.join("") + after).trim();
  return /^(# Decisions for .*)?$/.test(whole) ? "" : whole;
}

export function withoutOldestDecisions(markdown: string, amount: number): string {
  const table = splitAtTable(markdown);
  return table ? table.before + table.rows.slice(amount).join("") + table.after : markdown;
}

/** The separate decisions of a row. Several are numbered, so that each can be matched with its rationale. */
export function decisionsOf({ decision, rationale }: DecisionRow): Decision[] {
  const reasons = entriesOf(rationale);
  return [...entriesOf(decision)].map(([number, text]) => ({
    decision: text,
    rationale: reasons.get(number) ?? reasons.get(0) ?? "",
  }));
}

/** A cell that is not numbered is entry 0. */
function entriesOf(cell: string): Map<number, string> {
  if (!cell || cell === NO_DECISION) return new Map();
  const [unnumbered, ...parts] = cell.split(ENTRY_NUMBER);
  if (unnumbered) return new Map([[0, cell]]);
  return new Map(parts.flatMap((text, at) => (at % 2 === 1 ? [[Number(parts[at - 1]), text]] : [])));
}

function withDecision(cells: string[], { decision, rationale }: Decision): string[] {
  const [story = "", decided = "", reasons = "", ...more] = cells;
  const [what, why] = [escapeMarkdown(decision), escapeMarkdown(rationale)];
  const entries = entriesOf(unescapeMarkdown(decided));
  if (!what || decided === what || [...entries.values()].includes(unescapeMarkdown(what))) return cells;
  if (entries.size === 0) return [story, what, lines(reasons, why), ...more];
  const number = Math.max(1, ...entries.keys()) + 1;
  const append = (cell: string, entry: string): string =>
    lines(cell && entries.has(0) ? `(1) ${cell}` : cell, entry && `(${number}) ${entry}`);
  return [story, append(decided, what), append(reasons, why), ...more];
}

function withRow(markdown: string, storyId: string, edit: (row: string) => string): string {
  const table = splitAtTable(markdown);
  const isOwn = isRowOf(storyId);
  return table
    ? table.before + table.rows.map((row) => (isOwn(row) ? edit(row) : row)).join("") + table.after
    : markdown;
}

function isRowOf(storyId: string): (row: string) => boolean {
  const id = escapeMarkdown(storyId);
  return (row) => row.includes(id) && cellsOf(row)[0] === id;
}

function readRow(row: string): DecisionRow {
  const [story = "", decision = "", rationale = ""] = cellsOf(row).map(unescapeMarkdown);
  return { story, decision, rationale };
}

function rowOf([story, decision = NO_DECISION, rationale = "", ...more]: string[]): string {
  return `| ${[story, decision, rationale, ...more].join(" | ")} |`;
}

function lines(...parts: string[]): string {
  return parts.filter(Boolean).join("<br>");
}

function featureMark(feature: string): string {
  return `<!-- Arc-Feature: ${JSON.stringify(feature).replaceAll(">", "\\u003e")} -->`;
}

/** Each row keeps its line ending, so the parts add up to the file. */
function splitAtTable(markdown: string): { before: string; rows: string[]; after: string } | undefined {
  const head = ANY_TABLE_HEAD.exec(markdown);
  if (!head) return undefined;
  const start = head.index + head[0].length;
  const rows: string[] = [];
  let end = start;
  for (let line = lineAt(markdown, end); line.includes("|"); line = lineAt(markdown, end)) {
    rows.push(line);
    end += line.length;
  }
  return { before: markdown.slice(0, start), rows, after: markdown.slice(end) };
}

function lineAt(text: string, start: number): string {
  return text.slice(start, text.indexOf("\n", start) + 1 || text.length);
}

function cellsOf(row: string): string[] {
  const line = row.trim().replace(/^\|/, "");
  const cells: string[] = [];
  let start = 0;
  for (const { 0: found, index } of line.matchAll(/\\.|\|/g)) {
    if (found !== "|") continue;
    cells.push(line.slice(start, index).trim());
    start = index + 1;
  }
  return start < line.length ? [...cells, line.slice(start).trim()] : cells;
}
