import { once } from "node:events";
import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { execa } from "execa";
import { LineSplitter } from "../text/lines.ts";
import { AwakeTimer, awakeNow } from "./clock.ts";
import { endProcessTree, markEnvironment, OWN_MARK } from "./process-tree.ts";

/** A string runs in a shell; a list is a program and its arguments. */
export type Command = string | readonly string[];

export interface ProcessOptions {
  cwd: string;
  /** Added to ARC's own environment. */
  env?: Record<string, string | undefined>;
  input?: string;
  /** Time asleep counts against neither this nor `idleMs`. */
  timeoutMs?: number;
  /** The longest silence. */
  idleMs?: number;
  signal?: AbortSignal;
  /** Goes in front of the process's own mark; see `OWN_MARK`. */
  mark?: string;
  onLine?(line: string, stream: "stdout" | "stderr"): void;
}

export interface ProcessResult {
  ended: "exited" | "timeout" | "idle" | "aborted" | "not_started";
  /** Undefined when a signal ended it, or it never started. */
  exitCode: number | undefined;
  durationMs: number;
}

const DRAIN_MS = 1000;
let started = 0;

/** Runs a command and streams its output. However it ends, nothing that it started is left running. */
export async function runProcess(command: Command, options: ProcessOptions): Promise<ProcessResult> {
  if (options.signal?.aborted) return { ended: "aborted", exitCode: undefined, durationMs: 0 };
  const startedAt = awakeNow();
  const mark = `${options.mark ?? OWN_MARK}.${++started}.`;
  const [file = "", ...args] = typeof command === "string" ? [command] : command;
  const child = execa(file, args, {
    cwd: options.cwd,
    // Some programs believe PWD rather than their real folder.
    env: { ...options.env, PWD: options.cwd, ...markEnvironment(mark) },
    shell: typeof command === "string",
    detached: process.platform !== "win32",
    stdin: options.input === undefined ? "ignore" : "pipe",
    buffer: false,
    reject: false,
  });
  if (child.pid === undefined) {
    await child;
    return { ended: "not_started", exitCode: undefined, durationMs: 0 };
  }
  // A program may exit without reading its input.
  child.stdin?.on("error", () => {}).end(options.input);

  const watch = new Watch(options);
  const drained = Promise.all([watch.read(child.stdout, "stdout"), watch.read(child.stderr, "stderr")]);
  const ended = await Promise.race([once(child, "exit").then(() => "exited" as const), watch.stopped]);
  watch.dispose();
  await endProcessTree(mark, child);
  // Something out of reach may still hold the pipes open.
  const drainLimit = setTimeout(() => {
    child.stdout.destroy();
    child.stderr.destroy();
  }, DRAIN_MS);
  await drained;
  clearTimeout(drainLimit);
  watch.rethrow();
  return { ended, exitCode: child.exitCode ?? undefined, durationMs: awakeNow() - startedAt };
}

type StopReason = "timeout" | "idle" | "aborted";

/** Reads a process's output, and says when it must be stopped. */
class Watch {
  readonly stopped: Promise<StopReason>;
  readonly #options: ProcessOptions;
  readonly #totalTimer: AwakeTimer | undefined;
  readonly #idleTimer: AwakeTimer | undefined;
  #stop: (reason: StopReason) => void = () => {};
  #listenerFault: unknown;
  readonly #abort = (): void => this.#stop("aborted");

  constructor(options: ProcessOptions) {
    this.#options = options;
    this.stopped = new Promise((resolve) => {
      this.#stop = resolve;
    });
    this.#totalTimer = this.#stopAfter(options.timeoutMs, "timeout");
    this.#idleTimer = this.#stopAfter(options.idleMs, "idle");
    options.signal?.addEventListener("abort", this.#abort);
  }

  async read(stream: Readable, name: "stdout" | "stderr"): Promise<void> {
    const lines = new LineSplitter((line) => this.#deliver(line, name));
    stream.on("data", (chunk: Buffer) => {
      this.#idleTimer?.restart();
      lines.push(chunk);
    });
    await finished(stream).catch(() => {});
    lines.end();
  }

  dispose(): void {
    this.#totalTimer?.clear();
    this.#idleTimer?.clear();
    this.#options.signal?.removeEventListener("abort", this.#abort);
  }

  /** A listener's fault, such as a full disk, is thrown once the process is gone. */
  rethrow(): void {
    if (this.#listenerFault) throw this.#listenerFault;
  }

  #deliver(line: string, name: "stdout" | "stderr"): void {
    try {
      this.#options.onLine?.(line, name);
    } catch (error) {
      this.#listenerFault ??= error;
      this.#abort();
    }
  }

  #stopAfter(ms: number | undefined, reason: StopReason): AwakeTimer | undefined {
    return ms === undefined ? undefined : new AwakeTimer(ms, () => this.#stop(reason));
  }
}
