import MarkdownIt from "markdown-it";
import { MAX_DEPTH, tooDeep } from "../../../parse/input-limits.ts";
import type { Notice, Source } from "../../../parse/source.ts";
import type { Fields } from "../../fields/names.ts";
import { joinLines } from "../../fields/story.ts";
import { tidyMarkdown } from "./tidy.ts";

/** A list item. It is a task when it has a box. */
export interface Item {
  line: number;
  text: string;
  box?: { done: boolean; optional: boolean };
  /** The number or the id that its text starts with. */
  id?: string;
  /** Its further paragraphs and code blocks. */
  prose: string[];
  children: Item[];
}

export interface Section {
  line: number;
  level: number;
  heading: string;
  parent?: Section;
  prose: string[];
  items: Item[];
}

const BOX = /^\[(?<mark> ?[xX] ?|[ ~/>!?-]?)\](?<optional>\\?\*(?=\s))?(?!\()\s*(?<text>\S.*)$/s;
const NUMBER =
  /^\**\[?(?<id>T\d+[a-z]*(?:\.\d+)*|[A-Z]+-\d+[a-z]?|\d+(?:\.\d+)+|\d+(?=[.):]))\]?[.):]?(?<bold>\**):?\s+(?:[-–—]\s+)?/;

// Only the blocks are needed. An indented list is still a list, not code.
const parser = new MarkdownIt({ maxNesting: 3 * MAX_DEPTH } as object).disable(["code", "inline", "text_join"]);

/** The sections in file order. The first holds what stands before any heading. */
export function readOutline(source: Source): { sections: Section[]; notices: Notice[] } {
  const tokens = parser.parse(tidyMarkdown(source.text), {});
  let section: Section = { line: 1, level: 0, heading: "", prose: [], items: [] };
  const sections = [section];
  const open: Item[] = [];
  for (const [index, token] of tokens.entries()) {
    const line = (token.map?.[0] ?? 0) + 1;
    const item = open.at(-1);
    const opener = tokens[index - 1];
    if (token.level > 2 * MAX_DEPTH + 1) throw tooDeep(source, source.spanOfLine(line).offset);
    if (token.type === "list_item_open") {
      const child = { line, text: "", prose: [], children: [] };
      (item?.children ?? section.items).push(child);
      open.push(child);
    } else if (token.type === "list_item_close") {
      open.pop();
    } else if (token.type === "inline" && opener?.type === "heading_open" && !item) {
      section = startSection(section, line, Number(opener.tag.slice(1)), token.content);
      sections.push(section);
    } else if (token.type === "inline" && item?.text === "") {
      Object.assign(item, readItem(joinLines(token.content)));
    } else if (token.content) {
      (item ?? section).prose.push(token.content.trimEnd());
    }
  }
  const notices = tokens
    .filter(({ type, content }) => type === "fence" && /^[ \t]*[-*+] \[[ xX]\]/m.test(content))
    .map(({ map }) => ({
      message: "The boxes in this code block are not tasks.",
      span: source.spanOfLine((map?.[0] ?? 0) + 1),
    }));
  return { sections, notices };
}

/** A box, a number and the text after them, each where there is one. */
export function readItem(written: string): Pick<Item, "text" | "box" | "id"> {
  const box = BOX.exec(written)?.groups;
  const text = box?.text ?? written;
  const number = NUMBER.exec(text);
  // In "**T001 Add it**" the bold opens before the number and closes after it.
  const rest = number && (text.startsWith("**") && !number.groups?.bold ? "**" : "") + text.slice(number[0].length);
  if (!box) return { text };
  return {
    text: rest || text,
    id: number?.groups?.id,
    box: { done: /x/i.test(box.mark ?? ""), optional: box.optional !== undefined },
  };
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
  return { line, level, heading, parent, prose: [], items: [] };
}

/** A story made from Markdown, with the lines that it came from. */
export interface Draft {
  line: number;
  /** The sections whose text it holds. */
  covers: readonly Section[];
  criteria: { text: string; line: number }[];
  fields: Fields;
}
