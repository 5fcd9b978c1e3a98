import { type Box, readBox } from "./marks.ts";

/** A line of a description, whether that is Markdown, Jira's markup or plain text. */
export interface Line {
  /** Counted from 1. */
  number: number;
  written: string;
  kind: "blank" | "code" | "heading" | "item" | "row" | "text";
  /** Without the markup of its kind. */
  text: string;
  /** A heading's level, or how far any other line is indented. */
  depth: number;
  box?: Box;
}

type Shape = Omit<Line, "number" | "written">;

const COMMENT = /<!--(?:(?!<!--)[\s\S])*?-->/g;
const FENCE = /^(?:(?<ticks>`{3,})[^`]*$|(?<tildes>~{3,})[^~]*$|\{(?:code|noformat)\b[^}]*\}$)/;
const GHERKIN = /^\s*(?:feature:|scenario\b|background:|given\s)/i;
const RULE = /^(?:[-=_*]{3,}|\|[-:| ]+|\{quote\})$/;
const HEADING = /^(?:(?<hashes>#{1,6})|h(?<level>[1-6])\.)\s+/i;
const PANEL = /^\{panel(?::(?:[^}]*\|)?title=(?<title>[^|}]*))?[^}]*\}$/;
const MARKER = /^(?:(?<levels>[-+•–◦▪·]|--|[*#]{1,4})|\(?\d{1,3}[.)]|[a-z]\))\s+|^•/;
const JIRA = /^(?:h[1-6]\. |\{(?:code|noformat|panel)\b)/im;

/** A parser of Markdown would miss the other two, and would join the lines of a scenario into one paragraph. */
export function readLines(whole: string): Line[] {
  const all = whole
    .replace(/\r\n?/g, "\n")
    .replaceAll("\u00a0", " ")
    .replace(COMMENT, (comment) => comment.replace(/.+/g, ""))
    .split("\n");
  const isJira = JIRA.test(whole);
  let fence: { opening: string; isCode: boolean } | undefined;
  let previous: Line | undefined;
  return all.map((written, index) => {
    const next = all[index + 1] ?? "";
    const mark = FENCE.exec(written.trim());
    const opening = mark && (mark.groups?.ticks ?? mark.groups?.tildes ?? "{");
    let shape: Shape;
    if (opening && (!fence || opening.startsWith(fence.opening))) {
      fence = fence ? undefined : { opening, isCode: !GHERKIN.test(next) };
      shape = { kind: "code", text: "", depth: 0 };
    } else if (fence?.isCode) shape = { kind: "code", text: written.trim(), depth: 0 };
    else shape = shapeOf(written, isJira || numbersWithHashes(written, previous, next));
    const line = { ...shape, number: index + 1, written };
    if (line.kind !== "blank") previous = line;
    return line;
  });
}

/** The lines as they were written, without the empty ones at either end. */
export function writtenText(lines: readonly Line[]): string {
  const isFilled = ({ kind }: Line): boolean => kind !== "blank";
  return lines
    .slice(lines.findIndex(isFilled), lines.findLastIndex(isFilled) + 1)
    .map(({ written }) => written.trimEnd())
    .join("\n")
    .replace(/\n{3,}/g, "\n\n");
}

function shapeOf(written: string, hashesAreMarkers: boolean): Shape {
  const unquoted = written.replace(/^(?: ?>)+ ?/, "").replaceAll("\t", "    ");
  const text = unquoted.replace(/\{color[^}]{0,20}\}/g, "").trim();
  const depth = unquoted.length - unquoted.trimStart().length;
  if (text === "" || RULE.test(text)) return { kind: "blank", text: "", depth };
  const panel = PANEL.exec(text);
  if (panel) return { kind: "heading", text: panel.groups?.title ?? "", depth: 1 };
  const heading = hashesAreMarkers && text.startsWith("#") ? null : HEADING.exec(text);
  if (heading) {
    const { hashes, level } = heading.groups ?? {};
    return { kind: "heading", text: text.slice(heading[0].length), depth: hashes?.length ?? Number(level) };
  }
  if (text.startsWith("|")) return { kind: "row", text, depth };
  const marker = MARKER.exec(text);
  const item = readBox(text.slice(marker?.[0].length));
  if (!marker && !item.box) return { kind: "text", text, depth };
  // Jira nests a list by repeating its marker.
  return { kind: "item", ...item, depth: depth + 2 * ((marker?.groups?.levels?.length ?? 1) - 1) };
}

/** "# One" is a heading in Markdown, and an item in Jira's markup. */
function numbersWithHashes(written: string, previous: Line | undefined, next: string): boolean {
  if (previous?.kind === "item" && /^\s*#/.test(previous.written)) return true;
  if (!/^\s*# /.test(written)) return false;
  return /^\s*# /.test(next) || (previous?.kind === "text" && /criteria\W{0,4}$/i.test(previous.text));
}
