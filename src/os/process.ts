import { awakeNow } from "./clock.ts";
import { type Command, type StartOptions, startProcess } from "./processes/start.ts";
import { type Limits, type StopReason, Watch } from "./processes/watch.ts";

export type { Command };

export interface ProcessOptions extends Limits, Pick<StartOptions, "cwd" | "env" | "mark"> {
  input?: string;
  onLine?: StartOptions["onLine"];
}

export interface ProcessResult {
  ended: "exited" | StopReason | "not_started";
  /** Undefined when a signal ended it, or it never started. */
  exitCode: number | undefined;
  durationMs: number;
}

/** Runs a command and streams its output. However it ends, nothing that it started is left running. */
export async function runProcess(command: Command, options: ProcessOptions): Promise<ProcessResult> {
  if (options.signal?.aborted) return { ended: "aborted", exitCode: undefined, durationMs: 0 };
  const startedAt = awakeNow();
  using watch = new Watch(options);
  const started = await startProcess(command, {
    ...options,
    hasInput: options.input !== undefined,
    onOutput: () => watch.noteOutput(),
    onLine: (line, stream) => watch.guard(() => options.onLine?.(line, stream)),
  });
  if (!started) return { ended: "not_started", exitCode: undefined, durationMs: 0 };
  started.child.stdin?.end(options.input);
  const ended = await Promise.race([started.exited, watch.stopped]);
  await started.stop();
  watch.rethrow();
  return { ended, exitCode: started.child.exitCode ?? undefined, durationMs: awakeNow() - startedAt };
}
