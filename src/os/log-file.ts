import fs from "node:fs";
import path from "node:path";
import { Tail } from "../text/lines.ts";
import { mask } from "../text/secrets.ts";

const HEAD_CHARACTERS = 5_000_000;
const TAIL_CHARACTERS = 500_000;

/** A log on disk, with secrets masked. Of a very long one it keeps the start and the end. */
export class LogFile {
  readonly #descriptor: number;
  #written = 0;
  #tail: Tail | undefined;

  constructor(file: string) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    this.#descriptor = fs.openSync(file, "a");
  }

  write(text: string): void {
    const masked = mask(text);
    this.#written += masked.length + 1;
    if (this.#written <= HEAD_CHARACTERS) {
      fs.appendFileSync(this.#descriptor, `${masked}\n`);
    } else {
      this.#tail ??= new Tail(TAIL_CHARACTERS);
      this.#tail.add(masked);
    }
  }

  close(): void {
    try {
      if (this.#tail) fs.appendFileSync(this.#descriptor, `[the log is capped; its end follows]\n${this.#tail.text}\n`);
    } finally {
      fs.closeSync(this.#descriptor);
    }
  }
}
