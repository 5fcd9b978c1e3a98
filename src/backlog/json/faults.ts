import type { Source, Span } from "../../parse/source.ts";
import type { ArcError } from "../../text/errors.ts";

type Explanation = [problem: string, remedy: string];

const QUOTES = 'Keys and text go in straight double quotes ("), and a quote inside text is written \\".';
const BACKSLASH: Explanation = ["this text holds a backslash that escapes nothing", "Write a backslash as \\\\."];
const BY_CODE: Record<string, Explanation> = {
  CommaExpected: [
    "a comma is missing before this",
    'Add the comma. If a quote inside text ended it early, write that as \\".',
  ],
  ColonExpected: ["a colon is missing before this", "Put a colon between a key and its value."],
  PropertyNameExpected: ["a key is expected here", `Look for a stray comma or bracket. ${QUOTES}`],
  ValueExpected: ["a value is expected here", "Add one, or remove the stray comma or bracket."],
  CloseBraceExpected: ["a } is missing before this", "Close the object."],
  CloseBracketExpected: ["a ] is missing before this", "Close the list."],
  EndOfFileExpected: ["more text follows its end", "Remove this, or the bracket that closed the JSON too early."],
  UnexpectedEndOfString: [
    "this text has no closing quote on its line",
    "Close it. A line break in text is written \\n.",
  ],
  UnexpectedEndOfComment: ["this comment never ends", "Close it with */."],
  InvalidEscapeCharacter: BACKSLASH,
  InvalidUnicode: BACKSLASH,
  InvalidCharacter: ["this text holds a tab or another control character", "Write a tab as \\t."],
};

/** A parser's error code, in a user's words. */
export function syntaxError(source: Source, code: string, span: Span, atEnd: boolean): ArcError {
  const [problem, remedy] = explain(code, source.text.slice(span.offset, span.offset + 7), atEnd);
  const spot = atEnd ? { offset: source.text.slice(0, span.offset).trimEnd().length, length: 1 } : span;
  return source.error(spot, `This is not valid JSON: ${problem}.`, remedy);
}

function explain(code: string, found: string, atEnd: boolean): Explanation {
  if (atEnd) return ["it ends too early", "Close its brackets, or restore the file if it was cut off."];
  if (/^(<{7}|={7}|>{7})/.test(found)) return ["it holds a merge conflict", "Resolve the conflict."];
  if (/^[^\S \t\r\n]/.test(found))
    return ["this is a no-break or other special space", "Replace it with a plain space."];
  if (/^-?(NaN|Infinit|None|True|False|undefin)/.test(found))
    return ["it has no such value", "Write a number, true, false or null."];
  return BY_CODE[code] ?? ["this cannot stand here", QUOTES];
}
