import { mask } from "../../../text/secrets.ts";
import { sum } from "./share.ts";

/** A line of code as the page may show it. A `gap` stands for the unchanged lines before a hunk. */
export interface Line {
  kind: "same" | "added" | "removed" | "gap";
  /** In the old file for a removed line, else in the new one. */
  number: number;
  /** In the old file; only a diff has it. */
  oldNumber?: number;
  text: string;
}

const LONGEST_LINE = 400;
const MARKUP_BYTES = 32;
// A reviewer must see that such a character is there, since it can hide or reorder code.
const INVISIBLE = /[^\P{Cc}\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Masked first, since a secret that was cut short would not be recognised. */
export function lineOf(kind: Line["kind"], number: number, raw: string): Line {
  const whole = mask(raw.replace(/\r$/, ""));
  const text = whole.length > LONGEST_LINE ? `${whole.slice(0, LONGEST_LINE)}… (line cut)` : whole;
  // Copied, since a slice would keep the whole file in memory.
  return { kind, number, text: Buffer.from(text.replace(INVISIBLE, "\ufffd")).toString() };
}

/** About what a text takes on the page, once it is escaped. */
export function bytesOfText(text: string): number {
  return Buffer.byteLength(text) + 5 * (text.match(/[&<>"']/g)?.length ?? 0);
}

export function bytesOf(lines: readonly Line[]): number {
  return sum(lines.map(({ text }) => bytesOfText(text) + MARKUP_BYTES));
}

/** The first lines that fit in `room` bytes. */
export function linesWithin(lines: Iterable<Line>, room: number): Line[] {
  const kept: Line[] = [];
  let used = 0;
  for (const line of lines) {
    used += bytesOf([line]);
    if (used > room) break;
    kept.push(line);
  }
  return kept;
}
