import { findNodeAtLocation, type Node, parseTree, printParseErrorCode, visit } from "jsonc-parser";
import { MAX_DEPTH, tooDeep } from "../../parse/input-limits.ts";
import { type Data, type DataPath, type Notice, type Source, type Span, textOf } from "../../parse/source.ts";
import { keepsSpelling } from "../fields/names.ts";
import { syntaxError } from "./faults.ts";

export interface JsonData extends Data {
  /** The spans of the outermost objects, down to the stories of an AES. Known without a second parse. */
  outerSpans: Map<unknown, Span>;
}

interface Container {
  offset: number;
  content: unknown[] | Map<string, unknown>;
  key: string;
}

export const JSON_DIALECT = { allowTrailingComma: true };
const STORY_DEPTH = 2;

/** JSON with comments and trailing commas, by default all that the file has. */
export function readJson(source: Source, within: Span = findJson(source.text)): JsonData {
  const text = textOf(source.text, within);
  const at = (offset: number, length: number): Span => ({ offset: within.offset + offset, length });
  const top: unknown[] = [];
  const outside: Container = { offset: 0, content: top, key: "" };
  const open: Container[] = [];
  const notices: Notice[] = [];
  const outerSpans = new Map<unknown, Span>();

  const add = (value: unknown): void => {
    const { content, key } = open.at(-1) ?? outside;
    if (Array.isArray(content)) content.push(value);
    else content.set(key, value);
  };
  const begin = (offset: number, content: Container["content"]): void => {
    if (open.length === MAX_DEPTH) throw tooDeep(source, within.offset + offset);
    open.push({ offset, content, key: open.at(-1)?.key ?? "" });
  };
  const end = (endOffset: number): void => {
    const { offset, content } = open.pop() ?? outside;
    const value = Array.isArray(content) ? content : Object.fromEntries(content);
    if (value !== content && open.length <= STORY_DEPTH) outerSpans.set(value, at(offset, endOffset + 1 - offset));
    add(value);
  };

  visit(
    text,
    {
      onObjectBegin: (offset) => begin(offset, new Map()),
      onArrayBegin: (offset) => begin(offset, []),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(key, offset, length) {
        const object = open.at(-1) ?? outside;
        object.key = key;
        if (Array.isArray(object.content) || !object.content.has(key)) return;
        notices.push({ message: `The key "${key}" is here twice. The last one counts.`, span: at(offset, length) });
      },
      onLiteralValue(value: unknown, offset, length) {
        const spelling = typeof value === "number" ? text.slice(offset, offset + length) : undefined;
        add(
          spelling && spelling !== String(value) && keepsSpelling(open.at(-1)?.key ?? "", spelling) ? spelling : value,
        );
      },
      onError(code, offset, length) {
        throw syntaxError(source, printParseErrorCode(code), at(offset, length), offset >= text.length);
      },
    },
    JSON_DIALECT,
  );

  let tree: Node | undefined;
  const spanOf = (path: DataPath, part?: "key"): Span => {
    tree ??= parseTree(text, [], JSON_DIALECT);
    const node = tree && findNodeAtLocation(tree, [...path]);
    if (!node) return path.length > 0 ? spanOf(path.slice(0, -1)) : within;
    const { offset, length } =
      (part === "key" && node.parent?.type === "property" && node.parent.children?.[0]) || node;
    return at(offset, length);
  };
  return { value: top[0], notices, spanOf, outerSpans };
}

/** Where the JSON stands: inside a code fence when the text has one around it, else everywhere. */
export function findJson(text: string): Span {
  const whole = { offset: 0, length: text.length };
  if (/^\s*[{[/]/.test(text)) return whole;
  const fence = /^[ \t]*(`{3,}|~{3,})[ \t]*(json[c5l]?)?\s*(?=[{[/])/im.exec(text);
  if (!fence) return whole;
  const offset = fence.index + fence[0].length;
  const closing = text.slice(offset).search(/(?<![`~])(`{3,}|~{3,})[ \t]*$/m);
  return { offset, length: closing === -1 ? text.length - offset : closing };
}
