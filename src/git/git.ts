import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { GIT_MARK, markEnvironment } from "../os/process-tree.ts";
import { decodeLosslessly, encodeLosslessly } from "../text/bytes.ts";
import { ArcError, messageOf } from "../text/errors.ts";

// These would point git at another repository than the folder's.
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|CONFIG_PARAMETERS|REFLOG_ACTION)$/;

const LOCK_WAITS = 50;
const LOCK_WAIT_MS = 200;

interface GitOptions {
  env?: Record<string, string>;
  /** The only way to pass a file name that is not UTF-8. A stream serves one command. */
  input?: string | Readable;
  /** For a command that may ask for a passphrase. Others are kept from the terminal, so Ctrl-C cannot cut them short. */
  usesTerminal?: boolean;
}

export class GitError extends ArcError {
  /** Git's own exit code. Undefined when it could not start, or was killed. */
  status: number | undefined;
}

let environment: NodeJS.ProcessEnv | undefined;

/** Git in one folder. Undefined always means that something is absent; when git fails, a `GitError` is thrown. */
export class Git {
  readonly root: string;
  readonly #options: GitOptions;

  constructor(root: string, options: GitOptions = {}) {
    this.root = root;
    this.#options = options;
  }

  with(options: GitOptions): Git {
    return new Git(this.root, { ...this.#options, ...options });
  }

  /** A lock that another git holds for a moment, such as an editor's, is waited for. */
  async bytes(...args: string[]): Promise<Buffer> {
    for (let waits = 0; ; waits++) {
      const { child, ended } = this.#start(args);
      const stdout: Buffer[] = [];
      child.stdout?.on("data", (chunk) => stdout.push(chunk));
      try {
        await ended(stdout);
        return Buffer.concat(stdout);
      } catch (error) {
        if (waits === LOCK_WAITS || !isLockFailure(messageOf(error))) throw error;
        await sleep(LOCK_WAIT_MS);
      }
    }
  }

  /** For output that may not fit in memory. A reader that stops early ends git. */
  async *stream(...args: string[]): AsyncGenerator<Buffer> {
    const { child, ended } = this.#start(args);
    try {
      if (child.pid !== undefined && child.stdout) yield* child.stdout;
      await ended([]);
    } finally {
      if (child.pid !== undefined) child.kill();
    }
  }

  /** `ended` waits for git, and throws its failure with what it printed. */
  #start(args: string[]): { child: ChildProcess; ended(stdout: readonly Buffer[]): Promise<void> } {
    const { env, input = "", usesTerminal } = this.#options;
    environment ??= gitEnvironment();
    const child = spawn("git", args, {
      cwd: this.root,
      env: { ...environment, ...env },
      detached: !usesTerminal && process.platform !== "win32",
    });
    const stderr: Buffer[] = [];
    child.stderr?.on("data", (chunk) => stderr.push(chunk));
    // Git may exit without reading its input.
    child.stdin?.on("error", () => {});
    if (typeof input === "string") child.stdin?.end(encodeLosslessly(input));
    else if (child.stdin) input.pipe(child.stdin);
    const closed = once(child, "close").catch((error: unknown) => [null, messageOf(error)]);
    const ended = async (stdout: readonly Buffer[]): Promise<void> => {
      const [status, cause] = await closed;
      if (status === 0) return;
      const command = args.find((arg) => /^[a-z][a-z-]*$/.test(arg));
      const said = `${Buffer.concat([...stderr, ...stdout])}${cause ?? `exit code ${status}`}`;
      throw Object.assign(new GitError(`git ${command} failed in ${this.root}: ${said}`), {
        status: status ?? undefined,
      });
    };
    return { child, ended };
  }

  /** The output as git printed it. */
  async raw(...args: string[]): Promise<string> {
    return decodeLosslessly(await this.bytes(...args));
  }

  async run(...args: string[]): Promise<string> {
    return (await this.raw(...args)).trim();
  }

  /** For a question to which git says no with exit code 1. */
  ask(...args: string[]): Promise<string | undefined> {
    return this.run(...args).catch((error: unknown) => {
      if (error instanceof GitError && error.status === 1) return undefined;
      throw error;
    });
  }

  /** For a command whose failure the caller deals with. Gives that failure. */
  attempt(...args: string[]): Promise<GitError | undefined> {
    return this.bytes(...args).then(
      () => undefined,
      (error: GitError) => error,
    );
  }

  /** The entries of a command that was given `-z`. */
  async list(...args: string[]): Promise<string[]> {
    return (await this.raw(...args)).split("\0").filter(Boolean);
  }

  /** The commit that a name stands for, if any. */
  resolve(name: string): Promise<string | undefined> {
    return this.ask("rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`);
  }

  /** The full name of the ref that a name stands for, if any. */
  fullName(name: string): Promise<string | undefined> {
    return this.ask("rev-parse", "--verify", "--quiet", "--symbolic-full-name", "--end-of-options", name);
  }

  /** What a commit or a tree has at a path. `cat-file` alone would fail alike for an absent file and an unreadable one. */
  async entry(treeish: string, file: string): Promise<{ type: string; id: string } | undefined> {
    const inside = path.posix.normalize(file).replace(/(.)\/$/, "$1");
    if (/^(\/|\.\.?(\/|$))|\0/.test(inside)) return undefined;
    const line = await this.raw("--literal-pathspecs", "ls-tree", "--full-tree", treeish, "--", inside);
    const [, type, id] = line.split(/\s/);
    return type && id ? { type, id } : undefined;
  }

  async readFile(treeish: string, file: string): Promise<Buffer | undefined> {
    const entry = await this.entry(treeish, file);
    return entry?.type === "blob" ? this.bytes("cat-file", "blob", entry.id) : undefined;
  }

  /** The paths that differ between two commits or trees. */
  changedPaths(from: string, to: string, pathspecs: readonly string[] = []): Promise<string[]> {
    return this.list("diff-tree", "-r", "-z", "--name-only", from, to, "--", ...pathspecs);
  }

  /** Puts a commit's change into the index and the files. Gives the paths that conflict. */
  async applyChange(commit: string, ...flags: string[]): Promise<string[]> {
    const fault = await this.attempt("cherry-pick", "--no-commit", "--mainline=1", ...flags, commit);
    const conflicts = fault ? await this.list("diff", "--name-only", "-z", "--diff-filter=U") : [];
    if (fault && conflicts.length === 0) throw fault;
    return conflicts;
  }

  async isAncestor(ancestor: string, commit: string): Promise<boolean> {
    return (await this.ask("merge-base", "--is-ancestor", ancestor, commit)) !== undefined;
  }
}

/** In any language, git names the lock in quotes and then the system's reason. Only `update-index -q` says nothing at all. */
function isLockFailure(message: string): boolean {
  if (/^git update-index failed in .*: exit code 128$/.test(message)) return true;
  return /\.lock\S{0,2}\s?: /.test(message) && !/Permission denied|Read-only|No space/.test(message);
}

function gitEnvironment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !LOCATING.test(name));
  return { ...Object.fromEntries(inherited), ...markEnvironment(GIT_MARK), GIT_TERMINAL_PROMPT: "0" };
}
