import { stripVTControlCharacters } from "node:util";

/** Text that cannot move the cursor or reorder what a terminal shows. Line breaks and tabs stay. */
export function printable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, "")
    .replace(/\p{Cs}/gu, "\ufffd");
}

/** Printable text on one line, cut to `width` characters. */
export function oneLine(text: string, width: number = Number.POSITIVE_INFINITY): string {
  const line = printable(text).replace(/\s+/g, " ").trim();
  return line.length <= width ? line : `${line.slice(0, width - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** `count(2, "story")` is `2 stories`. */
export function count(amount: number, singular: string, plural: string = `${singular.replace(/ry$/, "rie")}s`): string {
  // Intl would do this too, but takes 10 ms to load.
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? singular : plural}`;
}

/** The first few items, and how many more there are. */
export function shortList(items: readonly string[], most = 5): string {
  const more = items.length - most;
  return items.slice(0, most).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** How often each kind occurs, as in `3 passed, 1 failed`. */
export function countEach(kinds: readonly string[], found: readonly string[]): string {
  return kinds
    .filter((kind) => found.includes(kind))
    .map((kind) => `${found.filter((each) => each === kind).length} ${kind}`)
    .join(", ");
}

/** The first few lines, and a last one that says how many more there are. */
export function firstLines(lines: readonly string[], most: number, sayMore: (amount: number) => string): string[] {
  return [...lines.slice(0, most), ...(lines.length > most ? [sayMore(lines.length - most)] : [])];
}

/** A word as it must be typed in a shell, for commands that ARC suggests. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
