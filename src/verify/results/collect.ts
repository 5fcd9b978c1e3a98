import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { packagedFile } from "../../os/layout.ts";
import { watchFiles } from "./fresh-files.ts";
import { ResultList } from "./result-list.ts";
import type { TestResult } from "./test-result.ts";

export interface ResultCollector {
  env: Record<string, string>;
  onLine(line: string, stream: "stdout" | "stderr"): string | undefined;
  finish(): Promise<TestResult[] | undefined>;
}

export function collectResults(root: string, options: { results?: string; command?: string }): ResultCollector {
  const folder = path.join(os.tmpdir(), `arc-results-${randomUUID()}`);
  const written = options.results === undefined ? undefined : watchFiles(root, options.results);
  const preload = `--require ${JSON.stringify(packagedFile("reporters/preload.cjs"))}`;
  const env = {
    ARC_RESULTS: folder,
    ARC_RESULTS_ADDED: JSON.stringify([["NODE_OPTIONS", preload, " "]]),
    NODE_OPTIONS: `${preload} ${process.env.NODE_OPTIONS ?? ""}`.trim(),
  };
  return {
    env: written ? {} : env,
    onLine: (line) => line,
    async finish() {
      try {
        const list = new ResultList(root);
        const found = written
          ? await (await import("./junit.ts")).readJUnit(root, written(), list)
          : fs.existsSync(folder) && (await (await import("./reports.ts")).readReports(folder, list));
        return found ? list.results : undefined;
      } catch {
        return undefined;
      } finally {
        fs.rmSync(folder, { recursive: true, force: true });
      }
    },
  };
}
