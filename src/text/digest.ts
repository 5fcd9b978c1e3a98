import { printable } from "./format.ts";
import { Tail } from "./lines.ts";
import { mask } from "./secrets.ts";

const NOTABLE =
  /\b(errors?|fail(ed|ure|ing)?|not ok|assert\w*|panic\w*|\w*exception|traceback|expected)\b|\wError\b|[✗✖×]/i;
const SUCCESS = /^\s*(ok |[✓✔] |PASS |# Subtest)|\b(PASSED|\.\.\. ok)\b/;
const LINES_AFTER = 12;
const LINE_CHARACTERS = 500;
const NOTABLE_CHARACTERS = 4000;
const TAIL_CHARACTERS = 3000;

/** A command's output, trimmed to what explains a failure: the first errors with their lines, and the end. */
export class Digest {
  readonly #tail = new Tail(NOTABLE_CHARACTERS + TAIL_CHARACTERS);
  #notable = "";
  #following = 0;
  #length = 0;

  add(rawLine: string): void {
    const line = printable(mask(rawLine).slice(0, LINE_CHARACTERS));
    this.#length += line.length + 1;
    this.#tail.add(line);
    if (this.#notable.length >= NOTABLE_CHARACTERS) return;
    if (NOTABLE.test(line) && !SUCCESS.test(line)) this.#following = LINES_AFTER + 1;
    if (this.#following-- > 0) this.#notable += `${line}\n`;
  }

  get text(): string {
    if (this.#length <= NOTABLE_CHARACTERS + TAIL_CHARACTERS) return this.#tail.text;
    const end = this.#tail.text.slice(-TAIL_CHARACTERS);
    return `${this.#notable}[…]\n${end.slice(end.indexOf("\n") + 1)}`;
  }
}
