import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { runProcess } from "../../../src/os/process.ts";
import { collectResults } from "../../../src/verify/results/collect.ts";
import type { TestResult } from "../../../src/verify/results/test-result.ts";

export type Files = Record<string, string>;

export interface Run {
  exitCode: number | undefined;
  stdout: string;
  stderr: string;
  results: TestResult[] | undefined;
}

/** A folder that lasts for one test. Its name has a space, as a user's may. */
export function folderWith(files: Files = {}): string {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "arc project-"));
  if (!process.env.KEEP) onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  writeFiles(root, files);
  return root;
}

export function writeFiles(root: string, files: Files): void {
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
}

/** Runs a command as a gate is run. With `collect: false`, as it would run without ARC. */
export async function runGate(
  root: string,
  command: string,
  { results, collect = true }: { results?: string; collect?: boolean } = {},
): Promise<Run> {
  const collector = collect ? collectResults(root, { results, command }) : undefined;
  const output = { stdout: "", stderr: "" };
  const ofVitest = Object.keys(process.env).filter((name) => /^(VITEST|TEST$|NODE_ENV$)/.test(name));
  const { exitCode } = await runProcess(command, {
    cwd: root,
    env: { ...Object.fromEntries(ofVitest.map((name) => [name, undefined])), CI: "true", ...collector?.env },
    onLine(line, stream) {
      output[stream] += `${collector ? collector.onLine(line, stream) : line}\n`;
    },
  });
  return { exitCode, ...output, results: await collector?.finish() };
}

/** The results of a command that printed this text. */
export function resultsOf(
  stdout: string,
  { stderr = "", files = {} }: { stderr?: string; files?: Files } = {},
): Promise<TestResult[] | undefined> {
  const collector = collectResults(folderWith(files), {});
  for (const line of stdout.split("\n")) collector.onLine(line, "stdout");
  for (const line of stderr.split("\n")) collector.onLine(line, "stderr");
  return collector.finish();
}

/** Each id with its status, or with its kind of failure. */
export function outcomes(results: TestResult[] | undefined): Record<string, string> | undefined {
  return results && Object.fromEntries(results.map(({ id, status, failure }) => [id, failure?.kind ?? status]));
}
