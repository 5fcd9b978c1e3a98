import fs from "node:fs";
import path from "node:path";
import { SaxesParser } from "saxes";
import { isFile } from "../find-files.ts";
import type { ReportedTest, ResultList } from "../result-list.ts";

type Attributes = Record<string, string | undefined>;

const MESSAGE_CHARACTERS = 16_000;
const TIMEOUT = /Timeout(Exception|Error|Failure)|TestTimedOut|\btimed out\b|Exceeded timeout|Timeout of \d/;
const NOT_LOADED = /^(collection failure|Test suite failed to run)/;
const SOURCE_FOLDERS = ["java", "kotlin", "groovy", "scala"];

/** Reads JUnit XML as a stream. False when none of the files holds any. */
export async function readJUnit(root: string, files: readonly string[], list: ResultList): Promise<boolean> {
  let found = false;
  for (const file of files) {
    const reader = new JUnitReader(root, file, list);
    await reader.read();
    found ||= reader.found;
  }
  return found;
}

class JUnitReader {
  found = false;
  readonly #root: string;
  readonly #report: string;
  readonly #list: ResultList;
  readonly #suites: Attributes[] = [];
  readonly #sources = new Map<string, string | undefined>();
  #test: ReportedTest | undefined;
  #problem: { attributes: Attributes; text: string } | undefined;

  constructor(root: string, report: string, list: ResultList) {
    this.#root = root;
    this.#report = report;
    this.#list = list;
  }

  async read(): Promise<void> {
    const parser = new SaxesParser();
    const addText = (text: string): void => {
      if (this.#problem) this.#problem.text = (this.#problem.text + text).slice(0, MESSAGE_CHARACTERS);
    };
    parser.on("opentag", ({ name, attributes }) => this.#opened(name, attributes));
    parser.on("closetag", ({ name }) => this.#closed(name));
    parser.on("text", addText);
    parser.on("cdata", addText);
    // Runners write colour codes and other characters that XML forbids.
    parser.on("error", () => {});
    for await (const chunk of fs.createReadStream(path.resolve(this.#root, this.#report), "utf8")) parser.write(chunk);
    if (this.#suites.length === 0 && !this.#test) return;
    const failure = { kind: "load", message: "The report breaks off before its end" } as const;
    this.#list.add({ names: [this.#report], status: "failed", failure });
  }

  #opened(tag: string, attributes: Attributes): void {
    if (tag === "testsuite" || tag === "testsuites") {
      this.found = true;
      this.#suites.push(tag === "testsuite" ? attributes : {});
    } else if (tag === "testcase") {
      this.found = true;
      this.#test = this.#testOf(attributes);
    } else if (tag === "failure" || tag === "error") {
      this.#problem = { attributes, text: "" };
    } else if (tag === "skipped" && this.#test) {
      this.#test.status = "skipped";
      this.#test.failure = undefined;
    }
  }

  #closed(tag: string): void {
    if (tag === "testsuite" || tag === "testsuites") {
      this.#suites.pop();
    } else if (tag === "testcase" && this.#test) {
      this.#list.add(this.#test);
      this.#test = undefined;
    } else if ((tag === "failure" || tag === "error") && this.#problem) {
      this.#failed(this.#problem.attributes, this.#problem.text);
      this.#problem = undefined;
    }
  }

  #failed({ type = "", message = "" }: Attributes, text: string): void {
    const summary = `${type} ${message || text.trim().split("\n", 1)[0]}`.trim();
    const kind = NOT_LOADED.test(summary) ? "load" : TIMEOUT.test(summary) ? "timeout" : "assertion";
    const failure = { kind, message: text.includes(message) ? text || type : `${message}\n${text}` } as const;
    if (!this.#test) {
      if (this.found) this.#list.add({ names: [this.#suites.at(-1)?.name ?? this.#report], status: "failed", failure });
    } else if (this.#test.status === "passed") {
      Object.assign(this.#test, { status: "failed", failure });
    }
  }

  #testOf({ name = "", classname = "", file, status }: Attributes): ReportedTest {
    const stated = file ?? this.#suites.findLast((suite) => suite.file)?.file;
    const suites = this.#suites.flatMap((suite) => suite.name || []);
    // Node calls every class "test". Mocha's and jest-junit's names repeat their class.
    const groups = classname && classname !== "test" ? [classname] : suites;
    const source = this.#sourceOf(stated ?? classname);
    return {
      names: [...groups.filter((group) => group !== source && !`${name} `.startsWith(`${group} `)), name],
      file: source,
      status: /^(disabled|notrun|skipped)$/.test(status ?? "") ? "skipped" : "passed",
    };
  }

  /** The file that a path or a class stands for, seen from the report's folder or one above it. */
  #sourceOf(name: string): string | undefined {
    if (this.#sources.has(name)) return this.#sources.get(name);
    const stem = name.replace(/\$.*/, "").replaceAll(".", "/");
    const jvm = SOURCE_FOLDERS.map((folder) => `src/test/${folder}/${stem}.${folder === "kotlin" ? "kt" : folder}`);
    const guesses = [name, `${stem}.py`, `${path.posix.dirname(stem)}.py`, ...jvm];
    const folders = this.#report.split("/").map((_, index, parts) => parts.slice(0, index).join("/"));
    const source = folders
      .reverse()
      .flatMap((folder) => guesses.map((guess) => (path.isAbsolute(guess) ? guess : path.posix.join(folder, guess))))
      .find((guess) => isFile(path.resolve(this.#root, guess)));
    this.#sources.set(name, source);
    return source;
  }
}
