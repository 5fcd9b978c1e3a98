import { stripVTControlCharacters } from "node:util";
import type { Span } from "../../../parse/source.ts";
import { EMPTY_BOXES, TICKS } from "../../prose/marks.ts";

const FRONT_MATTER = /^\s*---[ \t]*\r?\n(?<yaml>\w[\w -]*:.*\r?\n(?:(?:[ \t#].*|- .*|\w[\w -]*:.*)?\r?\n)*)---/;
const COMMENT = /^[ \t]*<!--(?:(?!<!--)[\s\S])*?-->/gm;
const LOOSE_BOX = new RegExp(
  String.raw`^([ \t]*)(?:[-*+]|[•–][ \t]*)?(?=(?:\[[ xX${TICKS}]\uFE0F?\]|[${EMPTY_BOXES}${TICKS}]\uFE0F?)[ \t])`,
  "u",
);
const LIST_ITEM = /^(?<indent>[ \t]*)(?<marker>[-*+]|\d+[.)])[ \t]/;
const FENCE = /^[ \t]*(```[^`]*$|~~~)/;

/** Where the YAML between a file's opening rules stands. */
export function findFrontMatter(text: string): Span | undefined {
  const found = FRONT_MATTER.exec(text);
  const length = found?.groups?.yaml?.length;
  return found && length ? { offset: found[0].length - "---".length - length, length } : undefined;
}

/** What a reader sees of the file. Every line keeps its number. */
export function visibleMarkdown(text: string): string {
  const blank = (hidden: string): string => hidden.replace(/[^\r\n]/g, "");
  // Text that was saved from a terminal has its colours.
  const plain = text.replace(/.+/g, (line) => stripVTControlCharacters(line));
  return plain.replaceAll("\u00a0", " ").replace(FRONT_MATTER, blank).replace(COMMENT, blank);
}

/** Markdown as people type it, made into Markdown that a parser reads as they meant it. Every line keeps its number. */
export function tidyMarkdown(text: string): string {
  const lines = text.split("\n");
  const reindent = createIndenter();
  let inCode = false;
  return lines
    .map((line) => {
      if (FENCE.test(line)) inCode = !inCode;
      return inCode ? line : reindent(line.replace(LOOSE_BOX, "$1- "));
    })
    .join("\n");
}

/** CommonMark takes an item that is indented four spaces too far for plain text. This moves it back, under its parent. */
function createIndenter(): (line: string) => string {
  let open: { written: number; content: number }[] = [];
  return (line) => {
    const { indent: spaces, marker } = LIST_ITEM.exec(line)?.groups ?? {};
    if (spaces === undefined || marker === undefined) {
      if (/^\S/.test(line)) open = [];
      return line;
    }
    const written = spaces.replaceAll("\t", "    ").length;
    while ((open.at(-1)?.written ?? -1) >= written) open.pop();
    const indent = Math.min(written, (open.at(-1)?.content ?? 0) + 3);
    open.push({ written, content: indent + marker.length + 1 });
    return " ".repeat(indent) + line.slice(spaces.length);
  };
}
