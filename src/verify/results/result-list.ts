import fs from "node:fs";
import path from "node:path";
import { repositoryPath } from "../../os/files.ts";
import { oneLine } from "../../text/format.ts";
import { usefulPart } from "./message.ts";
import type { TestResult } from "./test-result.ts";

/** A test as its runner told of it. */
export interface ReportedTest extends Pick<TestResult, "status" | "failure"> {
  /** The suites and the test. Without any, the result stands for its file. */
  names: readonly string[];
  /** Absolute, or relative to the root. */
  file?: string;
  /** What tells it from a test of the same name elsewhere, such as a package. By default that is the file. */
  scope?: string;
  /** The runner's project, since several may run one file. */
  variant?: string;
}

const NAME_CHARACTERS = 500;

/** Gives reported tests the ids, paths and messages that do not depend on the runner or the checkout. */
export class ResultList {
  readonly results: TestResult[] = [];
  readonly #roots: string[];
  readonly #ids = new Set<string>();
  readonly #repeats = new Map<string, number>();

  constructor(root: string) {
    // Runners give real paths. The longer goes first, since it may hold the other.
    this.#roots = [...new Set([fs.realpathSync(root), path.resolve(root)])].sort((a, b) => b.length - a.length);
  }

  add(test: ReportedTest): void {
    const file = test.file === undefined ? undefined : this.#relative(test.file);
    const scope = test.scope ?? file;
    const title = oneLine(this.#withoutRoot(test.names.join(" > ")), NAME_CHARACTERS);
    const name = title || scope || path.basename(test.file ?? "unnamed");
    const id = this.#unique(
      (scope && title ? `${scope}::${title}` : name) + (test.variant ? ` [${test.variant}]` : ""),
    );
    const result: TestResult = { id, name, ...(file && { file }), status: test.status };
    if (test.failure)
      result.failure = { ...test.failure, message: usefulPart(this.#withoutRoot(test.failure.message)) };
    this.results.push(result);
  }

  #unique(plain: string): string {
    let id = plain;
    while (this.#ids.has(id)) {
      const repeat = (this.#repeats.get(plain) ?? 1) + 1;
      this.#repeats.set(plain, repeat);
      id = `${plain} #${repeat}`;
    }
    this.#ids.add(id);
    return id;
  }

  #relative(file: string): string | undefined {
    return this.#roots.map((root) => repositoryPath(root, file)).find((inside) => !/^\.\.(\/|$)/.test(inside));
  }

  #withoutRoot(text: string): string {
    return this.#roots.reduce(
      (rest, root) =>
        rest
          .replaceAll(`file://${encodeURI(root)}/`, "")
          .replaceAll(root + path.sep, "")
          .replaceAll(root, "."),
      text,
    );
  }
}
