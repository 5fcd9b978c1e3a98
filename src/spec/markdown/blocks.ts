import MarkdownIt from "markdown-it";
import { printable } from "../../text/format.ts";

/** A piece of a Markdown document. An `entry` is the start of a list item, or a row of a table. */
export interface Block {
  kind: "heading" | "entry" | "paragraph" | "code";
  /** A heading's level, or how many lists are around the block. */
  depth: number;
  /** The source with its line breaks, less comments and bold marks. */
  text: string;
  line: number;
}

const markdown = new MarkdownIt({ html: true }).disable("inline");

const FRONT_MATTER = /^---\n((?:[\w-]+:.*\n)(?:.*\n){0,100}?)---(?=\n|$)/;
const COMMENT = /<!--[\s\S]*?(?:-->|$)/g;
/** Not the stars of a glob. */
const BOLD = /(?<![\w/*])\*\*(?![\s/*.])([^\n]{1,500}?)\*\*/g;

export function readBlocks(source: string): Block[] {
  const text = printable(source.replace(/\r\n?/g, "\n")).replaceAll("\u00a0", " ");
  const frontMatter = FRONT_MATTER.exec(text)?.[1];
  const blocks: Block[] = frontMatter ? [{ kind: "paragraph", depth: 0, text: frontMatter.trim(), line: 2 }] : [];
  const tokens = markdown.parse(frontMatter ? text.replace(FRONT_MATTER, lineBreaksOf) : text, {});
  let depth = 0;
  let row: Block | undefined;
  for (const [index, { type, content, map }] of tokens.entries()) {
    const line = (map?.[0] ?? 0) + 1;
    const opener = tokens[index - 1];
    if (type === "list_item_open") depth++;
    else if (type === "list_item_close") depth--;
    else if (type === "fence") blocks.push({ kind: "code", depth, text: content.trimEnd(), line: line + 1 });
    else if (type === "code_block") blocks.push({ kind: "code", depth, text: content.trimEnd(), line });
    else if (type === "html_block") blocks.push({ kind: "paragraph", depth, text: plain(content), line });
    else if (type === "tr_open" && tokens[index + 1]?.type === "td_open") {
      row = { kind: "entry", depth: depth + 1, text: "", line };
      blocks.push(row);
    } else if (opener?.type === "td_open" && row) {
      row.text = [row.text, plain(content)].filter(Boolean).join(" | ");
    } else if (opener?.type === "heading_open") {
      blocks.push({ kind: "heading", depth: Number(opener.tag.slice(1)), text: plain(content), line });
    } else if (opener?.type === "paragraph_open") {
      const kind = tokens[index - 2]?.type === "list_item_open" ? "entry" : "paragraph";
      blocks.push({ kind, depth, text: plain(content), line });
    }
  }
  return blocks.filter((block) => block.text.trim() !== "");
}

function plain(source: string): string {
  return source.replace(COMMENT, lineBreaksOf).replace(BOLD, "$1").trimEnd();
}

function lineBreaksOf(text: string): string {
  return text.replace(/[^\n]+/g, "");
}
