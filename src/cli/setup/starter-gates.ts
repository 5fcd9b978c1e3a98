import path from "node:path";
import type { Gates } from "../../config/schema.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { missingProgram } from "../../os/missing-program.ts";
import { runProcess } from "../../os/process.ts";
import { detectFormatters, detectGates } from "../../project/detect.ts";
import { Folder } from "../../project/folder.ts";
import type { Formatter } from "../../project/stacks/stack.ts";
import { Digest } from "../../text/digest.ts";
import { fixCommand } from "../../verify/commands/fix-command.ts";
import { type Call, follower } from "../../verify/coverage/calls.ts";
import { readCi } from "../../verify/coverage/ci-commands.ts";
import { withChecksOfCi } from "../../verify/coverage/ci-gates.ts";

/** A gate for a new config. */
export interface StarterGate {
  name: string;
  run: string;
  fix?: string;
  /** Why it would stop the first run, and so is written as a comment. */
  fault?: string;
}

const TRIAL_SECONDS = 60;
/** Keeps the tools and their launchers from installing anything, and from leaving a cache. */
const READ_ONLY = {
  CI: "true",
  COREPACK_ENABLE_AUTO_PIN: "0",
  COREPACK_ENABLE_NETWORK: "0",
  DENO_NO_UPDATE_CHECK: "1",
  PYTHONDONTWRITEBYTECODE: "1",
  RUFF_NO_CACHE: "true",
  RUSTUP_AUTO_INSTALL: "0",
  UV_NO_SYNC: "1",
  pnpm_config_verify_deps_before_run: "false",
};

/**
 * The detected gates with their fixes. A new config also gets the checks that CI runs, and a format gate for each
 * formatter that no other gate runs.
 */
export async function starterGates(root: string, { isNew }: { isNew: boolean }): Promise<StarterGate[]> {
  const project = new Folder(root);
  const gates = isNew ? await withChecksOfCi(project, detectGates(root)) : detectGates(root);
  const format = isNew ? await formatGates(project, gates) : [];
  const others = Object.entries(gates).map(([name, run]) => ({ name, run }));
  return [...format, ...others].map((gate) => ({ ...gate, fix: fixCommand(gate, root) }));
}

async function formatGates(project: Folder, others: Gates): Promise<StarterGate[]> {
  const follow = follower(project);
  const ofGates = (await Promise.all(Object.values(others).map(follow))).flat();
  const ofCi = (await readCi(project, follow)).flatMap(({ calls, mayFail }) => (mayFail ? [] : calls));
  const isAmong = (calls: Call[], { runs, folder }: Formatter & { folder: string }): boolean =>
    calls.some((call) => runs.test(call.text) && (!folder || call.folder.split("/")[0] === folder));
  const wanted = detectFormatters(project.path).filter((formatter) => !isAmong(ofGates, formatter));
  const interrupt = new AbortController();
  using _interrupts = onInterrupt((reason) => interrupt.abort(reason));
  const gates = await Promise.all(
    wanted.map(async (formatter, index) => ({
      name: index === 0 && !("format" in others) ? "format" : `format-${formatter.label}`,
      run: formatter.check,
      // A toolchain's own formatter checks the same files in CI, which has shown that they pass.
      fault:
        !formatter.isInstalled && isAmong(ofCi, formatter)
          ? undefined
          : await faultOf(formatter, project.path, interrupt.signal),
    })),
  );
  interrupt.signal.throwIfAborted();
  return gates;
}

async function faultOf(
  formatter: Formatter & { folder: string },
  root: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { name, check, isInstalled, folder } = formatter;
  const options = { cwd: root, env: READ_ONLY, timeoutMs: TRIAL_SECONDS * 1000, signal };
  const notInstalled = `${name} is not installed.`;
  if (isInstalled && (await runProcess(isInstalled, { ...options, cwd: path.join(root, folder) })).exitCode !== 0) {
    return notInstalled;
  }
  const output = new Digest();
  const { ended, exitCode } = await runProcess(check, { ...options, onLine: (line) => output.add(line) });
  if (ended === "timeout") return `${name} ran for more than ${TRIAL_SECONDS} s.`;
  if (exitCode === 0) return undefined;
  return missingProgram(exitCode, output.text) ? notInstalled : `\`${check}\` fails on the code as it is.`;
}
