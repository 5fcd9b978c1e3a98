import { count } from "../../../text/format.ts";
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
  isCut?: boolean;
}

const LONGEST_LINE = 400;
const MARKUP_BYTES = 32;
// A reviewer must see that such a character is there, since it can hide or reorder code.
// Joiners and variation selectors are left alone singly, since emoji and several scripts are written with them.
const INVISIBLE = /[^\P{Cc}\t]|[\u2028\u2029]|\p{DI}{3,}|(?!\u200c|\u200d|\p{VS})\p{DI}/gu;

export function withInvisibleMarked(text: string): string {
  return text.replace(INVISIBLE, "\ufffd");
}

/** Masked first, since a secret that was cut short would not be recognised. */
export function lineOf(kind: Line["kind"], number: number, raw: string): Line {
  const whole = mask(raw.replace(/\r$/, ""));
  const cut = whole.length - LONGEST_LINE;
  const text = cut > 0 ? `${whole.slice(0, LONGEST_LINE)}… (${count(cut, "character")} cut)` : whole;
  // Copied, since a slice would keep the whole file in memory.
  return { kind, number, text: Buffer.from(withInvisibleMarked(text)).toString(), isCut: cut > 0 };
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
