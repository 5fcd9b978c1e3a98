import type { Line } from "./lines.ts";
import { isName, saysThen, stepOf } from "./scenarios.ts";
import { type Statement, splitCriteria } from "./split.ts";
import { isLabel, type Topic, titleOf, titlesOver } from "./titles.ts";

/** A list under a title such as "Acceptance criteria". */
export interface TitledList {
  title: Line;
  criteria: Statement[];
}

// "Run the test and see it fail" and "Commit" are things to do, and nothing in the result shows them.
const PROCEDURE = /^[*_]{0,2}step \d/i;
export const NO_CRITERIA: Topic[] = ["excluded", "deferred", "questions", "form", "files", "dependencies"];

/** The criteria in a description: those that it calls so, else its scenarios, else its other checks, else its open boxes. */
export function findCriteria(lines: readonly Line[]): TitledList[] {
  const titled = listsUnder(lines, "criteria");
  if (titled.length > 0) return titled;
  const checks = [...listsUnder(lines, "checks"), ...listsUnder(lines, "validation")];
  const scenarios = splitCriteria(ownLines(lines)).filter(
    (each) => each.lines.some((line) => stepOf(line) === "given") && each.lines.some(saysThen),
  );
  const boxes = itemsIn(lines, ({ box }) => box !== undefined).filter(
    ({ lines: [{ box }] }) => !box?.done && !box?.optional,
  );
  if (scenarios.length === 0 && checks.length > 0) return checks;
  return (scenarios.length > 0 ? scenarios : boxes).map((each) => ({ title: each.lines[0], criteria: [each] }));
}

export function listsUnder(lines: readonly Line[], topic: Topic): TitledList[] {
  const lists: TitledList[] = [];
  let end = 0;
  for (const [index, title] of lines.entries()) {
    const found = index < end ? undefined : titleOf(title);
    if (found?.topic !== topic) continue;
    end = endOfList(lines, index);
    // "Validation: by hand" is a remark.
    if (found.rest && topic === "validation") continue;
    const besideTitle: Line = {
      ...title,
      kind: "text",
      text: found.rest,
      depth: title.kind === "heading" ? 0 : title.depth,
    };
    const criteria = withoutRemarks(splitCriteria([besideTitle, ...lines.slice(index + 1, end)]), title);
    if (criteria.length > 0) lists.push({ title, criteria });
  }
  return lists;
}

/** The outermost items that are `wanted`, each with all that stands under it. */
export function itemsIn(lines: readonly Line[], isWanted: (item: Line) => boolean): Statement[] {
  const items: Line[][] = [];
  let open: Line[] | undefined;
  for (const line of ownLines(lines)) {
    const [first, last] = [open?.[0], open?.at(-1)];
    if (line.kind === "blank") continue;
    const goesOn = line.kind === "text" && line.number === (last?.number ?? 0) + 1 && !titleOf(line) && !isLabel(line);
    if (first && line.kind !== "heading" && (line.depth > first.depth || goesOn)) open?.push(line);
    else {
      open = line.kind === "item" && isWanted(line) ? [line] : undefined;
      if (open) items.push(open);
    }
  }
  return items.filter(([first]) => first && !isProcedure(first)).flatMap(splitCriteria);
}

export function isProcedure({ kind, text }: Line): boolean {
  return kind !== "code" && PROCEDURE.test(text);
}

export function textsOf(lists: readonly TitledList[]): string[] {
  return [...new Set(lists.flatMap(({ criteria }) => criteria.map(({ text }) => text)))];
}

function ownLines(lines: readonly Line[]): Line[] {
  const titles = titlesOver(lines);
  return lines.filter((_, index) => !titles[index]?.some(({ topic }) => NO_CRITERIA.includes(topic)));
}

function endOfList(lines: readonly Line[], start: number): number {
  const title = lines[start] as Line;
  let first: Line | undefined;
  for (let index = start + 1; index < lines.length; index++) {
    const line = lines[index] as Line;
    if (line.kind === "blank" || line.kind === "code") continue;
    if (standsOutside(line, title) || startsOtherTopic(line, first)) return index;
    if (title.kind === "text" && endsLabelledList(lines, index, title, first)) return index;
    first ??= line;
  }
  return lines.length;
}

/** By a heading's rank, or by the indentation. */
function standsOutside(line: Line, title: Line): boolean {
  if (title.kind === "heading") return line.kind === "heading" && line.depth <= title.depth && !isName(line);
  if (title.kind === "item") return line.kind === "heading" || line.depth <= title.depth;
  return line.kind !== "heading" && line.depth < title.depth;
}

function startsOtherTopic(line: Line, first: Line | undefined): boolean {
  const topic = line.kind === "item" || isName(line) ? undefined : titleOf(line)?.topic;
  // "Validation" may be one group of the criteria.
  return !!topic && topic !== "validation" && (line.kind === "heading" || line.depth <= (first?.depth ?? 0));
}

/** Nothing closes a list under a mere label, so this guesses: a heading does, and a label that starts no group of the list. */
function endsLabelledList(lines: readonly Line[], index: number, title: Line, first: Line | undefined): boolean {
  const line = lines[index] as Line;
  if (isName(line) || stepOf(line)) return false;
  if (line.kind === "heading") return true;
  const startsGroup = !first || isLabel(first) || stepOf(nextFilled(lines, index) ?? line) === "given";
  return isLabel(line) && line.depth <= title.depth && !startsGroup && !followsStep(lines, index);
}

function nextFilled(lines: readonly Line[], index: number): Line | undefined {
  return lines.slice(index + 1, index + 4).find(({ kind }) => kind !== "blank");
}

function followsStep(lines: readonly Line[], index: number): boolean {
  const previous = lines[index - 1];
  return previous !== undefined && stepOf(previous) !== undefined;
}

/** Beside a list, a paragraph is a remark. Under a mere label, so is each paragraph after the first. */
function withoutRemarks(statements: readonly Statement[], title: Line): Statement[] {
  const isListed = ({ lines: [first] }: Statement): boolean =>
    first.kind !== "text" || first.number === title.number || isName(first) || stepOf(first) !== undefined;
  const listed = statements.filter(isListed);
  if (listed.some(({ lines }) => lines[0].number !== title.number)) return listed;
  const gap = statements.findIndex(
    ({ lines }, index) => index > 0 && lines[0].number > (statements[index - 1]?.lines.at(-1)?.number ?? 0) + 1,
  );
  return title.kind === "heading" || gap === -1 ? [...statements] : statements.slice(0, gap);
}
