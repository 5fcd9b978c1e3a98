import path from "node:path";
import { onInterrupt } from "../../os/interrupt.ts";
import { missingProgram } from "../../os/missing-program.ts";
import { runProcess } from "../../os/process.ts";
import { detectFormatters, detectGates } from "../../project/detect.ts";
import { Folder } from "../../project/folder.ts";
import type { Formatter } from "../../project/stacks/stack.ts";
import { Digest } from "../../text/digest.ts";
import { fixCommand } from "../../verify/commands/fix-command.ts";
import { type Step, stepsOf } from "../../verify/guards/gates/steps.ts";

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
  PYTHONDONTWRITEBYTECODE: "1",
  RUFF_NO_CACHE: "true",
  RUSTUP_AUTO_INSTALL: "0",
  UV_NO_SYNC: "1",
  pnpm_config_verify_deps_before_run: "false",
};

/** The detected gates with their fixes, after a format gate for each formatter that none of them runs. */
export async function starterGates(root: string, { withFormat }: { withFormat: boolean }): Promise<StarterGate[]> {
  const detected = Object.entries(detectGates(root)).map(([name, run]) => ({ name, run }));
  const format = withFormat ? await formatGates(root, detected) : [];
  return [...format, ...detected].map((gate) => ({ ...gate, fix: fixCommand(gate, root) }));
}

async function formatGates(root: string, others: StarterGate[]): Promise<StarterGate[]> {
  const steps = await stepsOfGates(others, new Folder(root));
  const wanted = detectFormatters(root).filter(
    ({ runs, folder }) =>
      !steps.some((step) => runs.test(step.words.join(" ")) && (!folder || step.folder.split("/")[0] === folder)),
  );
  const interrupt = new AbortController();
  using _interrupts = onInterrupt((reason) => interrupt.abort(reason));
  const gates = await Promise.all(
    wanted.map(async (formatter, index) => ({
      name: index === 0 ? "format" : `format-${formatter.label}`,
      run: formatter.check,
      fault: await faultOf(formatter, root, interrupt.signal),
    })),
  );
  interrupt.signal.throwIfAborted();
  return gates;
}

async function stepsOfGates(gates: StarterGate[], project: Folder): Promise<Step[]> {
  const manifests = project.files(3).filter((file) => file.endsWith("/package.json"));
  const tree = {
    read: async (file: string) => project.read(file),
    packages: manifests.map((file) => path.posix.dirname(file)),
    isChecker: () => true,
  };
  return (await Promise.all(gates.map(({ run }) => stepsOf(run, tree)))).flat();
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
