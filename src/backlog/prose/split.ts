import type { Line } from "./lines.ts";
import { isBold, isStruck } from "./marks.ts";
import { continuesBlock, isName, plainSteps, stepOf } from "./scenarios.ts";
import { isLabel, titleOf } from "./titles.ts";

/** A criterion, and the lines that it was read from. */
export interface Statement {
  text: string;
  lines: [Line, ...Line[]];
}

interface Group {
  lines: [Line, ...Line[]];
  /** What names the scenario, when it is not the first under that name. */
  name?: Line;
  isScenario?: boolean;
}

const FILE =
  /^(?<verb>[*_]{0,2}(?:create|modify|update|edit|add|delete|remove|read|reference|test|new|files?)[*_]{0,2}:[*_]{0,2}\s+)?`?[\w@.~*{}[\]/-]*(?:\/|\w\.[a-z])[\w@.*{}[\]/:,-]*`?(?<note>\s+[–—-]\s.*)?(?:\s+\([^()]*\))?$/i;
const PLACEHOLDER = /^\W{0,3}(?:tb[acd]|todo|none|n\/a)\W{0,3}$/i;
const WRAPPED_AT = 60;

/** Divides a list, some scenarios or plain lines into criteria. Headings, files, "TBD" and what is struck out give none. */
export function splitCriteria(all: readonly Line[]): Statement[] {
  const lines = withoutFilesAndStruck(all.filter(({ kind, text }) => kind !== "blank" && text !== ""));
  const groups: Group[] = [];
  let open: Group | undefined;
  for (const [index, line] of lines.entries()) {
    const [previous, next] = [lines[index - 1], lines[index + 1]];
    const isAfterGap = previous !== undefined && line.number > previous.number + 1;
    if (open && !isName(line) && belongsTo(open, line, isAfterGap)) open.lines.push(line);
    else if (line.kind === "code") continue;
    else if (!isName(line) && isHeading(line, previous, next)) open = undefined;
    else {
      open = { lines: [line], name: open && stepOf(line) ? nameOver(open, line) : undefined };
      groups.push(open);
    }
    if (open && stepOf(line)) open.isScenario = true;
  }
  return groups
    .map((group) => ({ text: wordingOf(group), lines: group.lines }))
    .filter(({ text }) => !PLACEHOLDER.test(text));
}

/** A path, perhaps after "Create:". With a note beside it, a bare path may well be a criterion. */
export function namesFile(text: string): boolean {
  const found = text.length < 400 ? FILE.exec(text)?.groups : undefined;
  return found !== undefined && (found.verb !== undefined || found.note === undefined);
}

function withoutFilesAndStruck(lines: readonly Line[]): Line[] {
  let dropped: Line | undefined;
  const margin = lines.find(({ kind }) => kind === "item")?.depth ?? 0;
  return lines.filter((line) => {
    const isUnder = dropped?.kind === "item" ? line.depth > dropped.depth : line.kind === "item";
    if (dropped && line.kind !== "heading" && isUnder) return false;
    const startsFiles = titleOf(line)?.topic === "files" && (titleOf(line)?.rest === "" || namesFile(line.text));
    dropped = startsFiles || (line.kind === "item" && isStruck(line.text)) ? line : undefined;
    // Under another item, files are a part of what that says.
    const isOwnItem = line.depth <= margin;
    return !dropped && !isStruck(line.text) && !(line.kind === "item" && isOwnItem && namesFile(line.text));
  });
}

/** Whether a line goes on with the criterion before it. */
function belongsTo({ lines, isScenario = false }: Group, line: Line, isAfterGap: boolean): boolean {
  if (line.kind === "code") return true;
  if (line.kind === "heading") return false;
  const [first] = lines;
  const last = lines.at(-1) ?? first;
  const isUnder = first.kind === "heading" || line.depth > first.depth || (isName(first) && first.kind === "text");

  const step = stepOf(line);
  if (step && isScenario) return continuesBlock(lines, line, isAfterGap);
  if (step === "given" && first.kind === "text" && !isName(first)) return false;
  if (step) return isUnder || (!isAfterGap && line.kind === "text" && (step === "and" || step === "then"));

  const isNewLabel = isAfterGap && isLabel(line) && line.depth <= first.depth && !/^\W*examples\b/i.test(line.text);
  if (isNewLabel) return false;
  if (isUnder) return true;
  if (line.kind === "row") return isScenario || (first.kind === "item" && !isAfterGap);
  // A step may list what it means, as in "Then it shows:".
  const mayList = !isAfterGap || last.kind === "item" || last.text.endsWith(":");
  if (line.kind === "item") return isScenario && first.kind === "text" && mayList;
  if (isLabel(line)) return isScenario;
  const isWrapped = last.text.length > WRAPPED_AT && /^\p{Ll}/u.test(line.text);
  return !isAfterGap && (first.kind === "item" || isScenario || isWrapped);
}

/** Whether a line only names the lines after it. */
function isHeading(line: Line, previous: Line | undefined, next: Line | undefined): boolean {
  if (line.kind === "heading") return true;
  if (line.kind === "row") return previous?.kind !== "row" && next?.kind === "row";
  if (stepOf(line) || next?.kind === "code") return false;
  if (line.kind === "text") return isLabel(line) && (next !== undefined || !isBold(line.text));
  if (!next || next.depth <= line.depth) return /:[*_]{0,2}$/.test(line.text);
  return next.kind === "item" && (isBold(line.text) || (next.box !== undefined && !line.box));
}

/** The name of the scenario before, where this one stands under it too. */
function nameOver({ lines: [first], name }: Group, line: Line): Line | undefined {
  const over = name ?? (stepOf(first) ? undefined : first);
  return over && (over.kind === "item" ? line.depth > over.depth : isName(over)) ? over : undefined;
}

function wordingOf({ lines, name }: Group): string {
  const parts = name ? [name, ...lines] : lines;
  return parts
    .map((line, index) => {
      const before = parts[index - 1];
      return before ? `${separator(before, line, index === 1)}${textOf(line)}` : textOf(line);
    })
    .join("");
}

function separator(before: Line, line: Line, isSecond: boolean): string {
  if (/[:;,.]$/.test(textOf(before))) return " ";
  if (isSecond && !stepOf(before) && (isName(before) || (stepOf(line) && line.kind === "item"))) return ": ";
  return (line.kind === "item" && !stepOf(line)) || line.kind === "row" ? "; " : " ";
}

function textOf(line: Line): string {
  const { kind, text, box } = line;
  if (kind === "row") return text.replace(/^\|+\s*|\s?\|+$/g, "");
  // Backlog.md numbers its boxes.
  const own = box ? text.replace(/^#\d+\s+/, "") : text;
  return plainSteps(isName(line) ? own.replace(/^\*\*(.*?)\*\*/, "$1") : own);
}
