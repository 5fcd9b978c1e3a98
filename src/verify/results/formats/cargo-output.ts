import type { TestResult } from "../test-result.ts";

/** A test program, as cargo announces it on stderr. Doc tests have no `source`. */
export interface CargoTarget {
  source?: string;
  crate: string;
}

/** What one test program printed on stdout. */
export interface CargoBlock {
  planned: number;
  /** A test that has started has no status yet. */
  tests: Map<string, { status?: TestResult["status"]; message: string }>;
  finished: boolean;
  failed?: boolean;
  /** Blocks that began before this one finished: a test's own output, or what followed a crash. */
  inner: CargoBlock[];
}

const TARGET = /^ +(?:Running (?:unittests )?(.+\.rs) \(.*[\\/](\w+)-\w+(?:\.exe)?\)|Doc-tests (\S+))$/;
const NOT_COMPILED = /^error: could not compile `([^`]+)`(.*)/;
const RUNNING = /^running (\d+) tests?$/;
const TEST =
  /test (\S+|\S.* - .*\(line \d+\))(?: - (?:should panic|compile fail|compile))? \.\.\. (ok$|FAILED|ignored)?/;
const STATUSES: Record<string, TestResult["status"]> = { ok: "passed", FAILED: "failed", ignored: "skipped" };
const MESSAGE_CHARACTERS = 4000;
const LINE_CHARACTERS = 2000;

/** Hears the plain output of `cargo test`. Its two streams arrive in no certain order, so they are kept apart. */
export class CargoOutput {
  readonly targets: CargoTarget[] = [];
  /** The compiler's errors, by package. */
  readonly notCompiled = new Map<string, { errors: string; isTest: boolean }>();
  readonly #blocks: CargoBlock[] = [];
  readonly #open: CargoBlock[] = [];
  #errors = "";
  #inError = false;
  #section: "tests" | "failures" | "successes" = "tests";
  #explained: { message: string } | undefined;

  add(wholeLine: string, stream: "stdout" | "stderr"): void {
    const line = wholeLine.slice(0, LINE_CHARACTERS);
    const block = this.#open.at(-1);
    const planned = stream === "stdout" ? RUNNING.exec(line)?.[1] : undefined;
    if (planned !== undefined) this.#begin(Number(planned), block);
    else if (block && stream === "stdout") this.#addToBlock(block, line);
    // With `2>&1`, cargo's own lines are on stdout too.
    if (!block || stream === "stderr" || TARGET.test(line)) this.#addFromCargo(line);
  }

  get blocks(): CargoBlock[] {
    const withFollowers = (block: CargoBlock): CargoBlock[] =>
      block.finished ? [block] : [block, ...block.inner.flatMap(withFollowers)];
    const blocks = this.#blocks.flatMap(withFollowers);
    // Other programs say "running 3 tests" too.
    return this.targets.length > 0 || blocks.some((block) => block.finished) ? blocks : [];
  }

  #begin(planned: number, outer: CargoBlock | undefined): void {
    const block: CargoBlock = { planned, tests: new Map(), finished: false, inner: [] };
    // Output that only looks like cargo's must not nest without end.
    if (this.#open.length > 100) return;
    (outer?.inner ?? this.#blocks).push(block);
    this.#open.push(block);
    this.#section = "tests";
  }

  #addToBlock(block: CargoBlock, line: string): void {
    if (/^test result: (ok|FAILED)\. \d+ passed/.test(line)) {
      block.finished = true;
      block.failed = line.includes("FAILED");
      this.#open.pop();
      this.#section = "tests";
      this.#explained = undefined;
    } else if (line === "failures:" || line === "successes:") {
      this.#section = line === "failures:" ? "failures" : "successes";
      this.#explained = undefined;
    } else if (this.#section === "failures") {
      this.#addToFailures(block, line);
    } else if (this.#section === "tests") {
      const [, name, verdict = ""] = TEST.exec(line) ?? [];
      if (name) block.tests.set(name, { status: STATUSES[verdict], message: "" });
    }
  }

  /** First each failure's output, then a list of their names. The list is sure, even where prints broke up the verdicts. */
  #addToFailures(block: CargoBlock, line: string): void {
    const heading = /^---- (.+) stdout ----$/.exec(line)?.[1];
    if (heading) {
      this.#explained = block.tests.get(heading);
    } else if (this.#explained) {
      this.#explained.message = `${this.#explained.message}${line}\n`.slice(-MESSAGE_CHARACTERS);
    } else {
      const listed = block.tests.get(line.slice(4));
      if (listed) listed.status = "failed";
    }
  }

  #addFromCargo(line: string): void {
    const [, source, crate, documented] = TARGET.exec(line) ?? [];
    const [, broken, target = ""] = NOT_COMPILED.exec(line) ?? [];
    if (crate ?? documented) this.targets.push({ source, crate: crate ?? documented ?? "" });
    if (broken) {
      const known = this.notCompiled.get(broken);
      const isTest = known?.isTest || /\btest\b/.test(target);
      this.notCompiled.set(broken, { errors: known?.errors ?? (this.#errors || line), isTest });
      return;
    }
    this.#inError = /^error(\[E\d+\])?: /.test(line) || (this.#inError && /^[\s\d]/.test(line));
    if (this.#inError && this.#errors.length < MESSAGE_CHARACTERS) this.#errors += `${line}\n`;
  }
}
