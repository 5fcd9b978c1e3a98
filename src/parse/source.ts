import { ArcError } from "../text/errors.ts";

/** A stretch of a text. */
export interface Span {
  offset: number;
  length: number;
}

/** The keys and indexes that lead to a value. */
export type DataPath = readonly (string | number)[];

/** A doubt about a file that does not stop its use. */
export interface Notice {
  message: string;
  span?: Span;
}

/** What a file holds, whatever its syntax, and where each part stands. */
export interface Data {
  value: unknown;
  notices: Notice[];
  /** The value at `path`, or its key. When there is none, the nearest value around it. */
  spanOf(path: DataPath, part?: "key"): Span;
}

export function textOf(text: string, { offset, length }: Span): string {
  return text.slice(offset, offset + length);
}

const EXCERPT_WIDTH = 100;

/** A user's file as text. It builds the messages that point into it. */
export class Source {
  readonly path: string;
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  /** Counted from 1. */
  lineAt(offset: number): number {
    const starts = this.#starts();
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  placeOf(offset: number): { file: string; line: number } {
    return { file: this.path, line: this.lineAt(offset) };
  }

  /** A line without its indentation and its line break. */
  spanOfLine(line: number): Span {
    const start = this.#starts()[line - 1] ?? this.text.length;
    const text = this.text.slice(start, this.#starts()[line]).trimEnd();
    const length = text.trimStart().length;
    return { offset: start + text.length - length, length };
  }

  /** `file:line:column: message`, on one line. */
  describe({ message, span }: Notice): string {
    if (!span) return `${this.path}: ${message}`;
    const line = this.lineAt(span.offset);
    return `${this.path}:${line}:${span.offset - (this.#starts()[line - 1] ?? 0) + 1}: ${message}`;
  }

  /** Says what is wrong, underlines the spot, and says what to do. */
  error(span: Span, problem: string, remedy: string): ArcError {
    return new ArcError([this.describe({ message: problem, span }), ...this.#underline(span), remedy].join("\n"));
  }

  #underline({ offset, length }: Span): string[] {
    const line = this.lineAt(offset);
    const whole = this.spanOfLine(line);
    if (whole.length === 0) return [];
    const start = Math.max(whole.offset, offset - EXCERPT_WIDTH / 2);
    const end = Math.min(whole.offset + whole.length, start + EXCERPT_WIDTH);
    const lead = start > whole.offset ? "…" : "";
    const excerpt = this.text.slice(start, end).replace(/\p{Cc}/gu, " ");
    const rest = end < whole.offset + whole.length ? "…" : "";
    const indent = " ".repeat(lead.length + Math.max(0, offset - start));
    const marks = "^".repeat(Math.max(1, Math.min(length, end - offset)));
    return [`  ${line} | ${lead}${excerpt}${rest}`, `  ${" ".repeat(String(line).length)} | ${indent}${marks}`];
  }

  #starts(): number[] {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    return this.#lineStarts;
  }
}
