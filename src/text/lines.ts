const NEWLINE = 0x0a;
const LONGEST_LINE = 4 * 1024 * 1024;

/** Splits a stream into lines in bounded memory: the end of an overlong line is dropped. */
export class LineSplitter {
  readonly #onLine: (line: string) => void;
  readonly #longest: number;
  #parts: Buffer[] = [];
  #length = 0;

  constructor(onLine: (line: string) => void, longest: number = LONGEST_LINE) {
    this.#onLine = onLine;
    this.#longest = longest;
  }

  push(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      this.#keep(chunk.subarray(start, end));
      this.#finishLine();
      start = end + 1;
    }
    this.#keep(chunk.subarray(start));
  }

  end(): void {
    if (this.#length > 0) this.#finishLine();
  }

  #keep(part: Buffer): void {
    if (part.length > 0 && this.#length < this.#longest) this.#parts.push(part);
    this.#length += part.length;
  }

  #finishLine(): void {
    const kept = Buffer.concat(this.#parts);
    const dropped = this.#length - kept.length;
    this.#parts = [];
    this.#length = 0;
    const line = kept.toString("utf8").replace(/\r$/, "");
    this.#onLine(dropped > 0 ? `${line} [${dropped} more bytes]` : line);
  }
}

/** The last lines of a text that may be of any length. */
export class Tail {
  readonly #limit: number;
  #text = "";

  constructor(characters: number) {
    this.#limit = characters;
  }

  add(line: string): void {
    this.#text += `${line}\n`;
    if (this.#text.length > 2 * this.#limit) this.#text = this.#text.slice(-this.#limit);
  }

  get text(): string {
    return this.#text.slice(-this.#limit).trimEnd();
  }
}
