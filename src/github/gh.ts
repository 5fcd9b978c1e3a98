import { runProcess } from "../os/process.ts";
import { ArcError } from "../text/errors.ts";

interface GhResult {
  exitCode: number | undefined;
  output: string;
  errors: string;
}

const TIMEOUT_MS = 120_000;

/** Runs GitHub's CLI, which may ask nothing. */
export async function callGh(cwd: string, args: readonly string[], input?: string): Promise<GhResult> {
  const lines = { stdout: [] as string[], stderr: [] as string[] };
  const { exitCode, ended } = await runProcess(["gh", ...args], {
    cwd,
    input,
    timeoutMs: TIMEOUT_MS,
    env: { GH_PROMPT_DISABLED: "1", GH_FORCE_TTY: undefined, CLICOLOR_FORCE: undefined },
    onLine: (line, stream) => lines[stream].push(line),
  });
  const errors = lines.stderr.join("\n").trim() || (ended === "exited" ? `exit code ${exitCode}` : ended);
  return { exitCode, output: lines.stdout.join("\n").trim(), errors };
}

/** The output of a call that must succeed. `remedy` ends the error when it does not. */
export async function requireGh(cwd: string, args: readonly string[], remedy: string, input?: string): Promise<string> {
  const { exitCode, output, errors } = await callGh(cwd, args, input);
  if (exitCode === 0) return output;
  throw new ArcError(`gh ${args.slice(0, 2).join(" ")} failed: ${errors}\n${remedy}`);
}
