import { leadingId } from "../ids.ts";
import type { Block } from "./blocks.ts";
import { boundaryOf, type Section, sectionOf } from "./sections.ts";

/** A block in its place: under a heading, a label, an item with an id, or a list entry. */
export interface Node {
  block: Block;
  parent: Node | undefined;
  section: Section | undefined;
  /** Whether this is the heading or label that starts its section. */
  opensSection: boolean;
  /** The id that the block starts with. */
  named: ReturnType<typeof leadingId>;
}

/** A block holds the following ones of a higher rank. Headings have the ranks 1 to 6, and lists those after `named`. */
const RANK = { label: 7, named: 8 };
const ITEM_START = /^\s*[^\s()]+(?: \(|(?::|\.| [–—-]) )/;

export function buildTree(blocks: Block[], title: Block | undefined): Node[] {
  const open: { node: Node; rank: number }[] = [];
  return blocks.flatMap(splitLines).map((block) => {
    const named = nameOf(block);
    const opens = named || block === title || !isHeadingOrLabel(block) ? undefined : sectionOf(block.text);
    const rank = rankOf(block, named !== undefined, opens !== undefined);
    while ((open.at(-1)?.rank ?? 0) >= rank) open.pop();
    const parent = open.at(-1)?.node;
    const node = { block, parent, section: opens ?? parent?.section, opensSection: opens !== undefined, named };
    if (Number.isInteger(rank)) open.push({ node, rank });
    return node;
  });
}

export function ancestorsOf(node: Node): Node[] {
  return node.parent ? [node.parent, ...ancestorsOf(node.parent)] : [];
}

function rankOf(block: Block, named: boolean, opensSection: boolean): number {
  if (block.kind === "heading") return block.depth;
  if (block.kind === "entry") return RANK.named + block.depth;
  if (block.depth === 0 && (opensSection || boundaryOf(block.text))) return RANK.label;
  if (block.depth === 0 && named) return RANK.named;
  // Plain text ends the lists before it, and holds nothing.
  return RANK.named + block.depth + 0.5;
}

function nameOf({ kind, text }: Block): Node["named"] {
  const [, number, rest = ""] = (kind === "heading" && /^Requirement (\d+)\b[\s:.–—-]*(.*)/is.exec(text)) || [];
  if (number) return { id: `FR-${number}`, kind: "FR", rest };
  return kind === "code" ? undefined : leadingId(text);
}

/** A label is a few words on a line of their own, such as "Acceptance criteria:". */
function isHeadingOrLabel({ kind, text }: Block): boolean {
  if (kind === "heading") return true;
  return kind === "paragraph"
    ? /^[\p{L} -]{1,30}:?$/u.test(text)
    : kind === "entry" && /^[\p{L} -]{1,30}:$/u.test(text);
}

/** To Markdown, a label or an item with no bullet and no blank line above it goes on with the text before. */
function splitLines(block: Block): Block[] {
  if (block.kind === "code" || !block.text.includes("\n")) return [block];
  const parts: Block[] = [];
  for (const [index, text] of block.text.split("\n").entries()) {
    const last = parts.at(-1);
    const line = block.line + index;
    const isLabel = boundaryOf(text) !== undefined && /^\p{Lu}/u.test(text);
    const isItem = block.kind === "paragraph" && ITEM_START.test(text) && leadingId(text);
    if (last && isLabel) parts.push({ kind: "paragraph", depth: 0, text, line });
    else if (last && !isItem) last.text += `\n${text}`;
    else parts.push({ ...block, text, line });
  }
  return parts;
}
