import fs from "node:fs";
import { LineSplitter } from "../text/lines.ts";

const CHUNK_BYTES = 256 * 1024;

/** Reads the lines that are added to a file, from now on or from its start. The file may not exist yet. */
export class FileFollower {
  readonly #locate: () => string | undefined;
  readonly #lines: LineSplitter;
  #file: string | undefined;
  #offset: number;

  constructor(locate: () => string | undefined, onLine: (line: string) => void, from: "now" | "start" = "now") {
    this.#locate = locate;
    this.#lines = new LineSplitter(onLine);
    this.#offset = from === "now" ? this.#size() : 0;
  }

  catchUp(): void {
    const size = this.#size();
    if (!this.#file || size <= this.#offset) return;
    const descriptor = fs.openSync(this.#file, "r");
    try {
      while (this.#offset < size) {
        const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - this.#offset));
        const length = fs.readSync(descriptor, chunk, 0, chunk.length, this.#offset);
        if (length === 0) return;
        this.#offset += length;
        this.#lines.push(chunk.subarray(0, length));
      }
    } finally {
      fs.closeSync(descriptor);
    }
  }

  #size(): number {
    this.#file ??= this.#locate();
    return (this.#file && fs.statSync(this.#file, { throwIfNoEntry: false })?.size) || 0;
  }
}
