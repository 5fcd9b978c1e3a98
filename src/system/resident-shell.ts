import { type ChildProcessByStdio, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import { shellWord } from "./text.ts";

export interface Output {
  exitCode: number;
  stdout: string;
  stderr: string;
}

type Shell = ChildProcessByStdio<Writable, Readable, null>;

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
    const [middle, end] = [randomUUID(), randomUUID()];
    const feed = input
      ? `printf %b ${shellWord(input.replaceAll("\\", "\\\\").replaceAll("\0", "\\0000"))} |`
      : "</dev/null";
    // Stdout passes straight through. The exit code and stderr follow it, between two marks that no output can hold.
    const script = `{ errors=$(${feed} ${command.map(shellWord).join(" ")} 2>&1 >&3); } 3>&1; printf '${middle}%s %s${end}' $? "$errors"\n`;
    const [stdout = "", rest = ""] = (await exchange(shell, script, end)).split(middle);
    this.#idle.add(shell);
    return { stdout, exitCode: Number.parseInt(rest, 10), stderr: rest.slice(rest.indexOf(" ") + 1) };
  }

  // It ends when ARC does, as its input closes. Its own process group keeps Ctrl-C from it.
  #start(): Shell {
    const shell = spawn("/bin/sh", [], { cwd: "/", env: this.#env, detached: true, stdio: ["pipe", "pipe", "ignore"] });
    shell.on("exit", () => this.#idle.delete(shell)).unref();
    shell.stdin.on("error", () => {});
    shell.stdout.setEncoding("utf8");
    return shell;
  }
}

/** Sends a script, and gives what is printed before `end`. Only while it waits does the shell keep ARC alive. */
function exchange(shell: Shell, script: string, end: string): Promise<string> {
  const stdout = (shell.stdout as Socket).ref();
  return new Promise((resolve, reject) => {
    const chunks: string[] = [];
    let tail = "";
    const onLoss = (): void => reject(new Error("the shell that runs it was ended"));
    const onData = (chunk: string): void => {
      chunks.push(chunk);
      tail = (tail + chunk).slice(-end.length);
      if (tail !== end) return;
      stdout.off("data", onData).off("close", onLoss).unref();
      shell.off("error", reject);
      resolve(chunks.join("").slice(0, -end.length));
    };
    stdout.on("data", onData).on("close", onLoss);
    shell.on("error", reject);
    shell.stdin.write(script);
  });
}
