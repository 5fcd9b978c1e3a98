import { findNodeAtLocation, type Node, type ParseError, parseTree } from "jsonc-parser";

/** How the formatter that reads the file wants it laid out. */
export interface JsonStyle {
  indent: string;
  width: number;
}

/**
 * Adds items to the list at `keys`, which it makes if need be. The rest of the text stays as it is, and the new part is
 * laid out as formatters do it, since the file is checked too. Undefined when the file is broken or has no such place.
 */
export function addToJsonList(text: string, keys: string[], items: unknown[], style: JsonStyle): string | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  if (!root || errors.length > 0) return undefined;
  const depth = keys.findLastIndex((_key, index) => findNodeAtLocation(root, keys.slice(0, index + 1))) + 1;
  const node = findNodeAtLocation(root, keys.slice(0, depth));
  const [key, ...below] = keys.slice(depth);
  if (node?.type !== (key === undefined ? "array" : "object")) return undefined;
  const value = below.reduceRight<unknown>((inner, name) => ({ [name]: inner }), items);
  const added = key === undefined ? items.map((item) => render(item, style)) : [property(key, value, style)];
  return append(text, node, added, style);
}

function append(text: string, node: Node, added: string[], style: JsonStyle): string | undefined {
  const [start, end] = [node.offset, node.offset + node.length];
  const children = node.children ?? [];
  const last = children.at(-1);
  const lineStart = text.lastIndexOf("\n", start) + 1;
  const margin = /^[ \t]*/.exec(text.slice(lineStart))?.[0] ?? "";
  const lines = (items: string[]): string => `\n${items.join(",\n")}`.replaceAll("\n", `\n${margin}${style.indent}`);
  if (last && text.slice(start, last.offset).includes("\n")) {
    const lastEnd = last.offset + last.length;
    const rest = text.slice(lastEnd, end - 1).trimEnd();
    const [before, after] = rest.startsWith(",") ? ["", ","] : [",", ""];
    return text.slice(0, lastEnd) + before + rest + lines(added) + after + text.slice(lastEnd + rest.length);
  }
  const old = children.map(({ offset, length }) => text.slice(offset, offset + length));
  const hasComment = old.reduce((gaps, child) => gaps.replace(child, ""), text.slice(start, end)).includes("/");
  if (hasComment) return undefined;
  const inline = `[${[...old, ...added].join(", ")}]`;
  const edited = text.slice(0, start) + inline + text.slice(end);
  const line = edited.slice(lineStart).split("\n", 1)[0] ?? "";
  if (node.type === "array" && !inline.includes("\n") && line.replaceAll("\t", "  ").length <= style.width)
    return edited;
  return `${text.slice(0, start + 1)}${lines([...old, ...added])}\n${margin}${text.slice(end - 1)}`;
}

function property(key: string, value: unknown, style: JsonStyle): string {
  return `${JSON.stringify(key)}: ${render(value, style)}`;
}

function render(value: unknown, style: JsonStyle): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const block = (items: string[]): string => `${`\n${items.join(",\n")}`.replaceAll("\n", `\n${style.indent}`)}\n`;
  if (!Array.isArray(value))
    return `{${block(Object.entries(value).map(([key, each]) => property(key, each, style)))}}`;
  const items = value.map((item) => render(item, style));
  return `[${items.some((item) => item.includes("\n")) ? block(items) : items.join(", ")}]`;
}
