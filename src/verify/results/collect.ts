import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { reportingEnvironment } from "./environment.ts";
import { CargoOutput } from "./formats/cargo-output.ts";
import { JvmReports } from "./formats/jvm-reports.ts";
import { NoTests } from "./formats/no-tests.ts";
import { TapSpool } from "./formats/tap-spool.ts";
import { watchFiles } from "./fresh-files.ts";
import { ResultList } from "./result-list.ts";
import type { TestResult } from "./test-result.ts";

export interface ResultCollector {
  /** Added to the command's environment. */
  env: NodeJS.ProcessEnv;
  /** Takes each line of output. Gives what the log and the user should see, or undefined for nothing. */
  onLine(line: string, stream: "stdout" | "stderr"): string | undefined;
  /**
   * Called once, after the process has ended in any way. It removes its scratch files, and never throws on bad data.
   * Undefined means no per-test results. An empty list, or only skipped tests, means that a runner ran no test.
   */
  finish(): Promise<TestResult[] | undefined>;
}

interface Options {
  /** A glob of the JUnit XML that the command writes. With it, ARC adds nothing to the environment. */
  results?: string;
  /** The command's text. With it, results still come when a script sets its own NODE_OPTIONS or PYTHONPATH. */
  command?: string;
  /** What the command gets beside ARC's own environment. */
  env?: Record<string, string>;
}

/** One way to get results. Parsers are imported in `read`, since most commands run no tests. */
interface Source {
  env: NodeJS.ProcessEnv;
  add(line: string, stream: "stdout" | "stderr"): void;
  /** False when it has found nothing. */
  read(list: ResultList): Promise<boolean>;
}

/** Gets the per-test results of one run of a command. Call it just before the command starts. */
export function collectResults(root: string, options: Options): ResultCollector {
  // Whoever first has something to write makes it.
  const folder = path.join(os.tmpdir(), `arc-results-${randomUUID()}`);
  const source = options.results ? namedReports(root, options.results) : anyRunner(root, folder, options);
  const noTests = new NoTests();
  let damaged = false;
  return {
    env: source.env,
    onLine(line, stream) {
      const plain = line.includes("\u001b") ? stripVTControlCharacters(line) : line;
      noTests.add(plain);
      try {
        source.add(plain, stream);
      } catch {
        damaged = true;
      }
      return line;
    },
    async finish() {
      try {
        const list = new ResultList(root);
        const found = !damaged && (await source.read(list));
        if (!found) return noTests.said ? [] : undefined;
        // One runner ran no test, but another, which gives no results, ran some.
        return list.results.length === 0 && noTests.saidSomeRan ? undefined : list.results;
      } catch {
        // A part of the results could hide a failure, so the exit code decides.
        return undefined;
      } finally {
        if (fs.existsSync(folder)) await fs.promises.rm(folder, { recursive: true, force: true }).catch(() => {});
      }
    },
  };
}

function namedReports(root: string, glob: string): Source {
  const written = watchFiles(root, glob);
  return { env: {}, add() {}, read: (list) => readXml(root, written(), list) };
}

function anyRunner(root: string, folder: string, { command, env }: Options): Source {
  const cargo = new CargoOutput();
  const jvm = new JvmReports(root, command);
  const tap = new TapSpool(folder);
  return {
    env: reportingEnvironment(folder, root, command, { ...process.env, ...env }),
    add(line, stream) {
      cargo.add(line, stream);
      jvm.add(line);
      if (stream === "stdout") tap.add(line);
    },
    async read(list) {
      const meansToTest = command === undefined || command.includes("test");
      const found = [
        fs.existsSync(folder) && (await (await import("./formats/reports.ts")).readReports(folder, list)),
        cargo.blocks.length + cargo.notCompiled.size > 0 &&
          (await import("./formats/cargo.ts")).readCargo(root, cargo, list, meansToTest),
        await readXml(root, jvm.files(), list),
      ].includes(true);
      // Beside other results, TAP is a runner's own reporter or a test's output.
      const tapFile = list.results.length === 0 ? tap.close() : undefined;
      if (tapFile) await (await import("./formats/tap.ts")).readTap(tapFile, list);
      return found || tapFile !== undefined;
    },
  };
}

async function readXml(root: string, files: readonly string[], list: ResultList): Promise<boolean> {
  return files.length > 0 && (await import("./formats/junit.ts")).readJUnit(root, files, list);
}
