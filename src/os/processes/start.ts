import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { execa } from "execa";
import { LineSplitter } from "../../text/lines.ts";
import { endProcessTree, markEnvironment, OWN_MARK } from "../process-tree.ts";

/** A string runs in a shell; a list is a program and its arguments. */
export type Command = string | readonly string[];

export interface StartOptions {
  cwd: string;
  /** Added to ARC's own environment. */
  env?: Record<string, string | undefined>;
  /** Goes in front of the process's own mark; see `OWN_MARK`. */
  mark?: string;
  hasInput: boolean;
  /** In bytes. */
  longestLine?: number;
  /** Any output, even a part of a line. */
  onOutput(): void;
  onLine(line: string, stream: "stdout" | "stderr"): void;
}

export interface StartedProcess {
  child: Pick<ChildProcess, "pid" | "exitCode" | "signalCode" | "stdin">;
  mark: string;
  exited: Promise<"exited">;
  stdoutClosed: Promise<void>;
  /** Ends it with all that it started, and reads the rest of its output. */
  stop(): Promise<void>;
}

const DRAIN_MS = 1000;
let started = 0;

/** Undefined when it could not be started. Otherwise the caller must `stop` it, even after it has exited. */
export async function startProcess(command: Command, options: StartOptions): Promise<StartedProcess | undefined> {
  const mark = `${options.mark ?? OWN_MARK}.${++started}.`;
  const [file = "", ...args] = typeof command === "string" ? [command] : command;
  const child = execa(file, args, {
    cwd: options.cwd,
    // Some programs believe PWD rather than their real folder.
    env: { ...options.env, PWD: options.cwd, ...markEnvironment(mark) },
    shell: typeof command === "string",
    detached: process.platform !== "win32",
    stdin: options.hasInput ? "pipe" : "ignore",
    buffer: false,
    reject: false,
  });
  if (child.pid === undefined) {
    await child;
    return undefined;
  }
  // A program may exit without reading its input.
  child.stdin?.on("error", () => {});
  const stdoutClosed = read(child.stdout, "stdout", options);
  const drained = Promise.all([stdoutClosed, read(child.stderr, "stderr", options)]);

  async function end(): Promise<void> {
    await endProcessTree(mark, child);
    // Something out of reach may still hold the pipes open.
    const drainLimit = setTimeout(() => {
      child.stdout.destroy();
      child.stderr.destroy();
    }, DRAIN_MS);
    await drained;
    clearTimeout(drainLimit);
  }
  // Only once, since a stranger may get its id afterwards.
  let ending: Promise<void> | undefined;
  const exited = once(child, "exit").then(() => "exited" as const);
  return { child, mark, exited, stdoutClosed, stop: () => (ending ??= end()) };
}

async function read(stream: Readable, name: "stdout" | "stderr", options: StartOptions): Promise<void> {
  const lines = new LineSplitter((line) => options.onLine(line, name), options.longestLine);
  stream.on("data", (chunk: Buffer) => {
    options.onOutput();
    lines.push(chunk);
  });
  await finished(stream).catch(() => {});
  lines.end();
}
