import fs from "node:fs";
import path from "node:path";

const START = /^(TAP version \d+$|1\.\.\d+( |$)|(not )?ok( \S|$)|# Subtest)/;
const PART = /^(\s|#|\}$|Bail out!)/;
const PROOF = /^(TAP version \d+$|1\.\.\d+( +#|$))/;
const LINE_CHARACTERS = 2000;
const HELD_CHARACTERS = 256_000;

/** Keeps the lines of stdout that may be TAP, on disk once they are many, so that no parser is loaded before it is needed. */
export class TapSpool {
  readonly #file: string;
  #held = "";
  #started = false;
  #isTap = false;

  constructor(folder: string) {
    this.#file = path.join(folder, "stdout.tap");
  }

  add(line: string): void {
    if (START.test(line)) this.#started = true;
    else if (!this.#started || !PART.test(line)) return;
    this.#isTap ||= PROOF.test(line);
    this.#held += `${line.slice(0, LINE_CHARACTERS)}\n`;
    if (this.#held.length > HELD_CHARACTERS) this.#flush();
  }

  /** The file with the lines. Undefined without a version or a plan, since many programs print "ok". */
  close(): string | undefined {
    if (this.#isTap) this.#flush();
    return this.#isTap ? this.#file : undefined;
  }

  #flush(): void {
    const text = this.#held;
    this.#held = "";
    fs.mkdirSync(path.dirname(this.#file), { recursive: true, mode: 0o700 });
    fs.appendFileSync(this.#file, text);
  }
}
