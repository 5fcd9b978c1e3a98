import fs from "node:fs";
import { createInterface } from "node:readline";
import { Parser, type Result } from "tap-parser";
import { stringify } from "yaml";
import type { ReportedTest, ResultList } from "../result-list.ts";

const VERSION = /^TAP version \d+$/;
const PLAN = /^1\.\.\d+( |$)/;
const POINT = /^(not )?ok\b/;
const MESSAGE_CHARACTERS = 8000;

/** Reads TAP, which may be that of several programs, one after another. */
export async function readTap(file: string, list: ResultList): Promise<void> {
  let document = new TapDocument();
  for await (const line of createInterface({ input: fs.createReadStream(file) })) {
    if (document.isOverAt(line)) {
      for (const test of document.end()) list.add(test);
      document = new TapDocument();
    }
    document.add(line);
  }
  for (const test of document.end()) list.add(test);
}

class TapDocument {
  readonly #parser = new Parser();
  readonly #tests = testsOf(this.#parser);
  #hasVersion = false;
  #planned: number | undefined;
  #points = 0;
  #planIsLast = false;

  isOverAt(line: string): boolean {
    if (VERSION.test(line) || (PLAN.test(line) && this.#planned !== undefined)) return true;
    const complete = this.#planIsLast || (this.#points === this.#planned && /^(not )?ok 1\b/.test(line));
    return complete && (POINT.test(line) || line.startsWith("# Subtest"));
  }

  add(line: string): void {
    this.#hasVersion ||= VERSION.test(line);
    if (POINT.test(line)) this.#points++;
    if (PLAN.test(line)) {
      this.#planned = Number.parseInt(line.slice(3), 10);
      this.#planIsLast = this.#points > 0;
    }
    this.#parser.write(`${line}\n`);
  }

  end(): ReportedTest[] {
    this.#parser.end();
    if (!this.#hasVersion && this.#planned === undefined) return [];
    const { bailedOut } = this.#parser;
    if (!bailedOut && this.#points === this.#planned) return this.#tests;
    const message = bailedOut
      ? `Bail out! ${bailedOut === true ? "" : bailedOut}`
      : `Tests planned: ${this.#planned ?? "no plan"}. Tests run: ${this.#points}.`;
    return [...this.#tests, { names: ["TAP (unfinished)"], status: "failed", failure: { kind: "assertion", message } }];
  }
}

/** A list that fills as the parser reads. Subtests come ahead of the line that names their suite. */
function testsOf(parser: Parser): ReportedTest[] {
  const tests: ReportedTest[] = [];
  let children: ReportedTest[] = [];
  parser.on("child", (child: Parser) => {
    children = testsOf(child);
  });
  parser.on("assert", (point: Result) => {
    const test = testOf(point);
    for (const child of children) tests.push({ ...child, names: [...test.names, ...child.names] });
    const isSuite = children.length > 0 || point.diag?.type === "suite";
    if (!isSuite || (test.failure && !children.some((child) => child.failure))) tests.push(test);
    children = [];
  });
  // Bats and Perl explain a failure in the comments after it.
  parser.on("comment", (comment: string) => {
    const failure = tests.at(-1)?.failure;
    if (!failure || failure.message.length > MESSAGE_CHARACTERS || comment.startsWith("# Subtest")) return;
    failure.message += comment.replace(/^# ?/, "");
  });
  return tests;
}

function testOf({ ok, id, name, skip, todo, diag }: Result): ReportedTest {
  const names = [name || `test ${id}`];
  if (skip || todo) return { names, status: "skipped" };
  if (ok) return { names, status: "passed" };
  const message = diag ? stringify(diag).slice(0, MESSAGE_CHARACTERS) : "";
  return {
    names,
    status: "failed",
    failure: { kind: /\btimed out\b/.test(message) ? "timeout" : "assertion", message },
  };
}
