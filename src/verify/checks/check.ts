import path from "node:path";
import type { Config, GateOptions } from "../../config/schema.ts";
import type { EventBus } from "../../journal/bus.ts";
import type { EventScope } from "../../journal/events.ts";
import { newLogName } from "../../os/layout.ts";
import { LogFile } from "../../os/log-file.ts";
import { missingProgram } from "../../os/missing-program.ts";
import { type Command, type ProcessResult, runProcess } from "../../os/process.ts";
import { Digest } from "../../text/digest.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { collectResults } from "../results/collect.ts";
import type { TestResult } from "../results/test-result.ts";
import type { KnownTest } from "./failures.ts";
import { explainFailures, failedTests, nameFailures, ranNoTest, testLabel, unknownFailures } from "./failures.ts";

export interface Check extends GateOptions {
  name: string;
  command: Command;
  knownFailures?: readonly KnownTest[];
  /** A criterion's own command proves nothing if its test runner ran no test. */
  needsTests?: boolean;
  /** The red proof is a check that is meant to fail. */
  expectFailure?: boolean;
}

export interface CheckSite {
  bus: EventBus;
  signal?: AbortSignal;
  cwd: string;
  /** The folder that holds `.arc/logs`. Without one, no log is kept. */
  logRoot?: string;
  env?: Record<string, string>;
  config: Pick<Config, "timeouts" | "gateRetries">;
}

export interface CheckResult {
  check: Check;
  /** It exited with 0, or only known failures kept it from that. */
  passed: boolean;
  /** It exited with 0. */
  isGreen: boolean;
  timedOut: boolean;
  /** Such as `exited with 1`. */
  ending: string;
  /** What explains a failure: the failing tests, else the telling part of the output. */
  output: string;
  log: string;
  durationMs: number;
  /** The program that it could not find. */
  missing?: string;
  /** Undefined when the command gives no per-test results. */
  tests?: TestResult[];
  /** It was not run now, since this code has passed it before. */
  isStored?: boolean;
}

/** Whether a result passes a check, whose known failures may be others than when it ran. */
export function passes({ isGreen, passed, tests }: CheckResult, { knownFailures }: Check): boolean {
  return isGreen || (passed && unknownFailures(tests, knownFailures).length === 0);
}

export async function runCheck(check: Check, site: CheckSite, scope: EventScope): Promise<CheckResult> {
  const log = `${newLogName(site.bus.feature, scope.story_id, check.name)}.log`;
  const facts = { ...scope, check: check.name, command: commandText(check.command), log };
  site.bus.emit({ event: "check_started", ...facts });
  const { ended, exitCode, durationMs, output, tests } = await runWithResults(check, site, log);
  site.signal?.throwIfAborted();
  const failed = failedTests(tests);
  const news = unknownFailures(tests, check.knownFailures);
  const hasExited = ended === "exited" && exitCode !== undefined;
  const isEmpty = exitCode === 0 && check.needsTests === true && ranNoTest(tests);
  const isGreen = hasExited && exitCode === 0 && !isEmpty;
  const passed = isGreen || (hasExited && failed.length > 0 && news.length === 0);
  site.bus.emit({
    event: "check_finished",
    ...facts,
    ok: check.expectFailure ? !passed : passed,
    duration_ms: durationMs,
  });
  const ending = isEmpty ? "ran no test, and so proves nothing" : describeEnding(ended, exitCode);
  const result = { check, passed, isGreen, timedOut: ended === "timeout", ending, output, log, durationMs, tests };
  const missing = failed.length === 0 && missingProgram(exitCode, output);
  if (missing) return { ...result, missing, ending: `${ending}: ${missing} is not installed, or not on PATH` };
  if (isGreen || !hasExited || failed.length === 0) return result;
  if (passed)
    return { ...result, ending: `${ending}, only for what failed before: ${shortList(failed.map(testLabel))}` };
  return { ...result, ending: `${ending}: ${nameFailures(news)}`, output: explainFailures(news) };
}

async function runWithResults(
  { command, results }: Check,
  site: CheckSite,
  log: string,
): Promise<ProcessResult & Pick<CheckResult, "output" | "tests">> {
  const file = site.logRoot ? new LogFile(path.join(site.logRoot, log)) : undefined;
  const output = new Digest();
  const collector = collectResults(site.cwd, { results, command: commandText(command), env: site.env });
  const running = runProcess(command, {
    cwd: site.cwd,
    // Without CI, some test runners start watching and never end.
    env: { CI: "true", ...site.env, ...collector.env },
    timeoutMs: site.config.timeouts.gate,
    signal: site.signal,
    onLine(raw, stream) {
      const line = collector.onLine(raw, stream);
      if (line === undefined) return;
      file?.write(line);
      output.add(line);
    },
  }).finally(() => file?.close());
  await running.catch(() => {});
  const tests = await collector.finish();
  return { ...(await running), output: output.text, tests };
}

/** A gate with `when: end`. */
export function isEndGate({ when }: GateOptions): boolean {
  return when === "end";
}

export function commandText(command: Command): string {
  return typeof command === "string" ? command : command.map(shellWord).join(" ");
}

/** Such as: test (`npm test`) exited with 1. */
export function describeResult({ check, ending }: CheckResult): string {
  return `${check.name} (\`${commandText(check.command)}\`) ${ending}`;
}

export function describeFailures(results: readonly CheckResult[]): string {
  return results.map((result) => `${describeResult(result)}${result.output && `:\n${result.output}`}`).join("\n\n");
}

function describeEnding(ended: ProcessResult["ended"], exitCode: number | undefined): string {
  if (ended === "not_started") return "could not be started";
  if (ended !== "exited") return "ran past timeouts.gate, and was stopped";
  return exitCode === undefined ? "was ended by a signal" : `exited with ${exitCode}`;
}
