import { oneLine } from "./format.ts";
import { mask } from "./secrets.ts";

// A code span with none of the characters below is harmless and reads best as it is.
const SPECIAL = /(?<![`\\])`[^`\\|<[\n]+`(?!`)|[\\|<[`*~$]|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;
const ESCAPED = /\\([\\|<[`*~$&_])|<br ?\/?>/gi;

/** Text that Markdown shows as it is written, on one line, so that it fits in a table cell too. */
export function escapeMarkdown(text: string): string {
  return text
    .trim()
    .replace(/\r\n?|[\u2028\u2029]/g, "\n")
    .replace(SPECIAL, (found) => (found.length > 1 ? found : `\\${found}`))
    .replaceAll("\n", "<br>");
}

export function unescapeMarkdown(markdown: string): string {
  return markdown.trim().replace(ESCAPED, (_found, character?: string) => character ?? "\n");
}

/** Like `escapeMarkdown`, for text that starts a line, where it could open a heading, a list or a quotation. */
export function escapeParagraph(text: string): string {
  return escapeMarkdown(text).replace(/^[#>+=-]|(?<=^\d{1,9})[.)](?= |$)/, "\\$&");
}

// The first two alternatives step over escapes and code, where GitHub links nothing.
const GITHUB_LINK =
  /\\.|`[^`]*`|((?:\b[a-z]+:\/\/|\bwww\.)(?:\\[_*~$&]|[^\s\\`])*(?<![.,;:!?)]))|(@(?=\w)|#(?=\d)|\bgh(?=-\d)|:(?=\/\/))/gi;

/** A line that formats nothing, links nowhere, notifies nobody and closes no issue. An address becomes code, so that it can still be copied. */
export function inertOnGitHub(text: string, width: number): string {
  const escaped = escapeParagraph(oneLine(mask(text), width));
  return escaped.replace(GITHUB_LINK, (found, address: string | undefined, trigger: string | undefined, at: number) => {
    if (!address) return trigger ? `${trigger}&#8203;` : found;
    // Two backticks in a row would be another delimiter.
    const gapAt = (index: number): string => (escaped[index] === "`" ? " " : "");
    return `${gapAt(at - 1)}\`${address.replace(/\\(.)/g, "$1")}\`${gapAt(at + found.length)}`;
  });
}
