import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import { shellWord } from "../text/format.ts";

export interface Output {
  exitCode: number;
  stdout: string;
  stderr: string;
}

type Shell = ChildProcessWithoutNullStreams;

/**
 * Runs short programs from shells that stay alive. A start from Node takes more than twice as long as
 * one from a shell, and for ARC's own plumbing the start is most of the cost.
 */
export class ResidentShells {
  readonly #env: NodeJS.ProcessEnv;
  readonly #idle = new Set<Shell>();

  constructor(env: NodeJS.ProcessEnv) {
    this.#env = env;
  }

  async run(command: readonly string[], input = ""): Promise<Output> {
    const [shell = this.#start()] = this.#idle;
    this.#idle.delete(shell);
    const end = randomUUID();
    const feed = input
      ? `printf %b ${shellWord(input.replaceAll("\\", "\\\\").replaceAll("\0", "\\0000"))} |`
      : "</dev/null";
    // Each stream ends with a mark that no output can hold; stdout has the exit code before it, in three digits.
    const outputs = Promise.all([readUntil(shell.stdout, end), readUntil(shell.stderr, end)]);
    shell.stdin.write(`${feed} ${command.map(shellWord).join(" ")}; printf '%03d${end}' $?; printf ${end} >&2\n`);
    const [stdout, stderr] = await outputs;
    this.#idle.add(shell);
    return { stdout: stdout.slice(0, -3), exitCode: Number(stdout.slice(-3)), stderr };
  }

  // It ends when ARC does, as its input closes. Its own process group keeps Ctrl-C from it.
  #start(): Shell {
    const shell = spawn("/bin/sh", [], { cwd: "/", env: this.#env, detached: true });
    const forget = (): void => void this.#idle.delete(shell);
    shell.on("exit", forget).on("error", forget).unref();
    shell.stdin.on("error", forget);
    for (const stream of [shell.stdout, shell.stderr]) stream.setEncoding("utf8");
    return shell;
  }
}

/** What a stream prints before `end`. Only while this waits does the shell keep ARC alive. */
function readUntil(stream: Readable, end: string): Promise<string> {
  const socket = (stream as Socket).ref();
  return new Promise((resolve, reject) => {
    const chunks: string[] = [];
    let tail = "";
    const onLoss = (): void => reject(new Error("the shell that runs it was ended"));
    const onData = (chunk: string): void => {
      chunks.push(chunk);
      tail = (tail + chunk).slice(-end.length);
      if (tail !== end) return;
      socket.off("data", onData).off("close", onLoss).unref();
      resolve(chunks.join("").slice(0, -end.length));
    };
    socket.on("data", onData).on("close", onLoss);
  });
}
