import { createScanner, type Node, parseTree } from "jsonc-parser";
import { type Span, textOf } from "../../parse/source.ts";
import { findKey } from "../fields/names.ts";
import { JSON_DIALECT } from "./read.ts";

/** Sets a key of an object's text, however the key is spelled there. `write` gets the old value's text. */
export function setProperty(object: string, key: string, write: (old?: string) => string): string {
  const properties = propertiesOf(object);
  const value = findProperty(properties, key)?.children?.[1];
  if (value) return splice(object, value, write(textOf(object, value)));
  const last = properties.at(-1);
  if (!last) return splice(object, { offset: 1, length: 0 }, `${JSON.stringify(key)}: ${write()}`);
  const colon = /^\s*:[ \t]*/.exec(object.slice(endOf(last.children?.[0] ?? last)))?.[0] ?? ": ";
  return appendItems(object, last, [JSON.stringify(key) + colon + write()]);
}

/** Takes a key out, with the comma and the space that `setProperty` would add for it. */
export function removeProperty(object: string, key: string): string {
  const properties = propertiesOf(object);
  const property = findProperty(properties, key);
  if (!property) return object;
  const trailing = gapAfter(object, property).comma;
  const previous = properties[properties.indexOf(property) - 1];
  const comma = trailing ?? (previous && gapAfter(object, previous).comma);
  const start = property.offset - separatorBefore(object, property).length;
  const cuts = [{ offset: start, length: endOf(property) - start }, ...(comma ? [comma] : [])];
  return cuts.sort((a, b) => b.offset - a.offset).reduce((text, cut) => splice(text, cut, ""), object);
}

/** Adds items after the last one of a list or an object, laid out like it. Comments stay with their lines. */
export function appendItems(text: string, last: Span, items: readonly string[]): string {
  const { end, comma, lineComment } = gapAfter(text, last);
  const usual = separatorBefore(text, last);
  const separator = lineComment && !/[\r\n]/.test(usual) ? lineBreakOf(text) + usual : usual;
  const added = items.map((item) => separator + item).join(",") + (comma ? "," : "");
  const grown = splice(text, { offset: end, length: 0 }, added);
  return comma ? grown : splice(grown, { offset: endOf(last), length: 0 }, ",");
}

/** A list's text with one more item. A lone value becomes the first item. */
export function withItem(list: string | undefined, item: string): string {
  const node = parseTree(list ?? "null", [], JSON_DIALECT);
  const last = node?.type === "array" ? node.children?.at(-1) : undefined;
  if (list && last) return appendItems(list, last, [item]);
  return node?.type === "string" && node.value !== "" ? `[${list}, ${item}]` : `[${item}]`;
}

/** A value as JSON that is indented and broken into lines like the `model` item. */
export function formatLike(text: string, model: Span, value: unknown): string {
  const item = textOf(text, model);
  const outer = /[\r\n]([ \t]*)}$/.exec(item)?.[1];
  const inner = /[\r\n]([ \t]*)"/.exec(item)?.[1];
  if (outer === undefined || inner === undefined) return JSON.stringify(value);
  const step = inner.slice(outer.length);
  const lines = JSON.stringify(value, null, "\t").split("\n");
  return lines.map((line) => line.replace(/^\t+/, (tabs) => step.repeat(tabs.length))).join(lineBreakOf(item) + outer);
}

export function splice(text: string, { offset, length }: Span, insert: string): string {
  return text.slice(0, offset) + insert + text.slice(offset + length);
}

function propertiesOf(object: string): Node[] {
  return parseTree(object, [], JSON_DIALECT)?.children ?? [];
}

function findProperty(properties: Node[], name: string): Node | undefined {
  const keyOf = (property: Node): string => String(property.children?.[0]?.value);
  const key = findKey(properties.map(keyOf), name);
  return properties.findLast((property) => keyOf(property) === key);
}

/** The comma and the comments between an item and whatever comes next. */
function gapAfter(text: string, item: Span): { end: number; comma?: Span; lineComment?: boolean } {
  const scanner = createScanner(text);
  let gap: ReturnType<typeof gapAfter> = { end: endOf(item) };
  scanner.setPosition(gap.end);
  for (;;) {
    scanner.scan();
    const span = { offset: scanner.getTokenOffset(), length: scanner.getTokenLength() };
    const token = textOf(text, span);
    if (token === ",") gap = { end: endOf(span), comma: span };
    else if (token.startsWith("/")) gap = { ...gap, end: endOf(span), lineComment: token.startsWith("//") };
    else if (!/^\s/.test(token)) return gap;
  }
}

function separatorBefore(text: string, { offset }: Span): string {
  let start = offset;
  while (text[start - 1] === " " || text[start - 1] === "\t") start--;
  if (text[start - 1] === "\n") start--;
  if (text[start - 1] === "\r") start--;
  return text.slice(start, offset);
}

function lineBreakOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? "\n";
}

function endOf({ offset, length }: Span): number {
  return offset + length;
}
