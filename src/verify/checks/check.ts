import path from "node:path";
import type { Config } from "../../config/schema.ts";
import type { EventBus } from "../../journal/bus.ts";
import type { EventScope } from "../../journal/events.ts";
import { newLogName } from "../../os/layout.ts";
import { LogFile } from "../../os/log-file.ts";
import { type Command, type ProcessResult, runProcess } from "../../os/process.ts";
import { Digest } from "../../text/digest.ts";
import { shellWord } from "../../text/format.ts";

export interface Check {
  name: string;
  command: Command;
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
  passed: boolean;
  /** Such as `exited with 1`. */
  ending: string;
  output: string;
  log: string;
}

export async function runCheck(check: Check, site: CheckSite, scope: EventScope): Promise<CheckResult> {
  const log = `${newLogName(site.bus.feature, scope.story_id, check.name)}.log`;
  const facts = { ...scope, check: check.name, command: commandText(check.command), log };
  const file = site.logRoot ? new LogFile(path.join(site.logRoot, log)) : undefined;
  const output = new Digest();
  try {
    site.bus.emit({ event: "check_started", ...facts });
    const result = await runProcess(check.command, {
      cwd: site.cwd,
      // Without CI, some test runners start watching and never end.
      env: { CI: "true", ...site.env },
      timeoutMs: site.config.timeouts.gate,
      signal: site.signal,
      onLine(line) {
        file?.write(line);
        output.add(line);
      },
    });
    site.signal?.throwIfAborted();
    const passed = result.ended === "exited" && result.exitCode === 0;
    site.bus.emit({
      event: "check_finished",
      ...facts,
      ok: check.expectFailure ? !passed : passed,
      duration_ms: result.durationMs,
    });
    return { check, passed, ending: describeEnding(result), output: output.text, log };
  } finally {
    file?.close();
  }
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

function describeEnding({ ended, exitCode }: ProcessResult): string {
  if (ended === "not_started") return "could not be started";
  if (ended !== "exited") return "ran past timeouts.gate, and was stopped";
  return exitCode === undefined ? "was ended by a signal" : `exited with ${exitCode}`;
}
