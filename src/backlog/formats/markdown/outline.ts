import MarkdownIt from "markdown-it";
import { MAX_DEPTH, tooDeep } from "../../../parse/input-limits.ts";
import type { Source } from "../../../parse/source.ts";
import { joinLines } from "../../fields/story.ts";
import { type Line, readLines } from "../../prose/lines.ts";
import { type Box, isStruck, readBox, TICKS } from "../../prose/marks.ts";
import { stepOf } from "../../prose/scenarios.ts";
import { isLabel, titleOf } from "../../prose/titles.ts";
import { tidyMarkdown, visibleMarkdown } from "./tidy.ts";

/** A list item. It is a task when it has a box. */
export interface Item {
  line: number;
  /** The last line of all that it holds. */
  end: number;
  text: string;
  box?: Box;
  isStruck?: boolean;
  /** The number or the id that its text starts with. */
  id?: string;
  /** Its number in a numbered list. */
  place?: number;
  /** A status that it has from its surroundings. */
  status?: string;
  /** Its further paragraphs and code blocks. */
  prose: string[];
  children: Item[];
}

export interface Section {
  line: number;
  /** The last line before the next heading. */
  end: number;
  level: number;
  heading: string;
  parent?: Section;
  prose: string[];
  items: Item[];
}

export interface Outline {
  /** In file order. The first holds what stands before any heading. */
  sections: Section[];
  lines: Line[];
  /** The first line of each code block that holds boxes. */
  boxesInCode: number[];
}

const TICK = new RegExp(String.raw`^[${TICKS}]\uFE0F?`, "u");
const NUMBER =
  /^\**\[?(?<id>T\d+[a-z]*(?:\.\d+)*|t\d{3}[a-z]*|[A-Z]+-\d+[a-z]?|\d+(?:\.\d+)+|\d+(?=[.):]))\]?[.):]?(?<bold>\**):?\s+(?:[-–—]\s+)?/;

// Only the blocks are needed. An indented list is still a list, not code.
const parser = new MarkdownIt({ maxNesting: 3 * MAX_DEPTH } as object).disable(["code", "inline", "text_join"]);

export function readOutline(source: Source): Outline {
  const visible = visibleMarkdown(source.text);
  const lines = readLines(visible);
  const tokens = parser.parse(tidyMarkdown(visible), {});
  let section: Section = { line: 0, end: lines.length, level: 0, heading: "", prose: [], items: [] };
  const sections = [section];
  const open: Item[] = [];
  for (const [index, token] of tokens.entries()) {
    const line = (token.map?.[0] ?? 0) + 1;
    const item = open.at(-1);
    const opener = tokens[index - 1];
    if (token.level > 2 * MAX_DEPTH + 1) throw tooDeep(source, source.spanOfLine(line).offset);
    if (token.type === "list_item_open") {
      const place = token.info ? Number(token.info) : undefined;
      const child = { line, end: token.map?.[1] ?? line, place, text: "", prose: [], children: [] };
      (item?.children ?? section.items).push(child);
      open.push(child);
    } else if (token.type === "list_item_close") {
      open.pop();
    } else if (token.type === "inline" && opener?.type === "heading_open" && !item) {
      section = startSection(section, line, Number(opener.tag.slice(1)), token.content);
      sections.push(section);
    } else if (token.type === "inline" && item?.text === "") {
      // To the parser, "Status: done" on the next line goes on with the sentence.
      const own = token.content.split("\n");
      const end = own.findIndex((_, offset) => offset > 0 && startsAnew(lines[line - 1 + offset]));
      if (end !== -1) item.prose.push(own.splice(end).join("\n"));
      Object.assign(item, readItem(joinLines(own.join("\n"))));
    } else if (token.content) {
      (item ?? section).prose.push(token.content.trimEnd());
    }
  }
  const boxesInCode = tokens
    .filter(({ type, content }) => type === "fence" && /^[ \t]*[-*+] \[[ xX]\]/m.test(content))
    .map(({ map }) => (map?.[0] ?? 0) + 1);
  for (const { items } of sections) readTicks(items);
  readUnticked(sections.flatMap(({ items }) => items));
  return { sections, lines, boxesInCode };
}

/** A box, a number and the text after them, each where there is one. */
export function readItem(written: string): Pick<Item, "text" | "box" | "id" | "isStruck"> {
  const { box, text: marked } = readBox(written);
  const struck = isStruck(marked);
  const text = struck ? marked.replace(/~~|<\/?(?:del|s|strike)>/gi, "") : marked;
  if (!box) return { text, isStruck: struck };
  const number = NUMBER.exec(text);
  // In "**T001 Add it**" the bold opens before the number and closes after it.
  const rest = number && (text.startsWith("**") && !number.groups?.bold ? "**" : "") + text.slice(number[0].length);
  return { text: rest || text, id: number?.groups?.id, box, isStruck: struck };
}

/** The section itself, and those around it, from the inside out. */
export function ancestry(section: Section): Section[] {
  return [section, ...(section.parent ? ancestry(section.parent) : [])];
}

/** The items and all that they hold, in file order. */
export function descendants(items: readonly Item[]): Item[] {
  return items.flatMap((item) => [item, ...descendants(item.children)]);
}

/** The tasks that are part of no other task. */
export function outermostTasks(items: readonly Item[]): Item[] {
  return items.flatMap((item) => (item.box ? [item] : outermostTasks(item.children)));
}

/** The items that are no tasks, and stand under none. */
export function bulletsOf(items: readonly Item[]): Item[] {
  return items.flatMap((item) => (item.box ? [] : [item, ...bulletsOf(item.children)])).filter(({ text }) => text);
}

export function labelOf({ id, text }: Item): string {
  return id ? `${id} ${text}` : text;
}

/** Everything that stands under an item. */
export function detailsOf(item: Item): string[] {
  return [...item.prose, ...descendants(item.children).flatMap((child) => [labelOf(child), ...child.prose])].filter(
    Boolean,
  );
}

/** What a section says beside its tasks. */
export function textOf({ prose, items }: Section): string {
  return [...prose, ...bulletsOf(items).flatMap((item) => [`- ${item.text}`, ...item.prose])].join("\n");
}

function startSection(previous: Section, line: number, level: number, heading: string): Section {
  let parent = previous;
  while (parent.parent && parent.level >= level) parent = parent.parent;
  const { end } = previous;
  previous.end = line - 1;
  return { line, end, level, heading, parent, prose: [], items: [] };
}

function startsAnew(line: Line | undefined): boolean {
  if (!line) return false;
  const isTitle = line.text.includes(":") && titleOf(line) !== undefined;
  return isTitle || (isLabel(line) && line.depth === 0) || stepOf(line) === "given";
}

/** In a numbered list, people often add a box only as they finish. What is counted in a row with such an item is open. */
function readUnticked(items: readonly Item[]): void {
  const numbered = items.filter(({ place }) => place !== undefined);
  const rows: Item[][] = [];
  for (const [index, item] of numbered.entries()) {
    if (item.place === (numbered[index - 1]?.place ?? Number.NaN) + 1) rows.at(-1)?.push(item);
    else rows.push([item]);
  }
  for (const item of rows.filter((row) => row.some(({ box }) => box?.done)).flat())
    if (item.text && outermostTasks([item]).length === 0) item.box = { done: false, optional: false };
}

/** A bare tick is a box only beside other boxes. Elsewhere it is an ornament. */
function readTicks(items: readonly Item[]): void {
  const hasBoxes = items.some(({ box }) => box);
  for (const item of items) {
    if (hasBoxes && !item.box && TICK.test(item.text)) Object.assign(item, readItem(item.text.replace(TICK, "[x]")));
    readTicks(item.children);
  }
}
