import { endOfIndented } from "./source.ts";

/** A line, with the lines that are indented under it. */
export interface Block {
  header: string;
  start: number;
  end: number;
}

const DECORATOR = /^\s*(@|#?\[)/;

/** The blocks that hold a position, from its own line outwards. Indentation reads alike in every language. */
export function blocksAround(code: string, position: number): Block[] {
  const blocks: Block[] = [];
  let start = code.lastIndexOf("\n", position) + 1;
  for (let depth = Number.POSITIVE_INFINITY; depth > 0; start = code.lastIndexOf("\n", start - 2) + 1) {
    const header = lineAt(code, start);
    const indent = header.search(/\S/);
    // A line of brackets, or the end of a string, only goes on with an earlier one.
    if (indent < depth && (blocks.length === 0 || /^\s*[^\s)\]{"]/.test(header))) {
      blocks.push({ header, start, end: endOfBlock(code, start, indent) });
      depth = indent;
    }
    if (start <= 1) break;
  }
  return blocks;
}

/** A decorator's block is that of what it decorates. */
function endOfBlock(code: string, start: number, indent: number): number {
  let [line, end] = [start, endOfIndented(code, start, indent)];
  while (end < code.length && DECORATOR.test(lineAt(code, line)))
    [line, end] = [end + 1, endOfIndented(code, end + 1, indent)];
  return end;
}

function lineAt(code: string, start: number): string {
  const end = code.indexOf("\n", start);
  return code.slice(start, end === -1 ? undefined : end);
}
