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
