import type { EventEmitter } from "node:events";
import { type SimpleGit, simpleGit } from "simple-git";
import { GIT_MARK, markEnvironment } from "../os/process-tree.ts";
import { ResidentShells } from "../os/resident-shell.ts";
import { ArcError, messageOf } from "../text/errors.ts";

// These would point git at another repository than the folder's.
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|CONFIG_PARAMETERS|REFLOG_ACTION)$/;

// Short commands that every run or story repeats. All others go through simple-git.
const PLUMBING = new Set([
  "status",
  "update-index",
  "write-tree",
  "diff-tree",
  "read-tree",
  "update-ref",
  "symbolic-ref",
  "for-each-ref",
  "rev-parse",
  "merge-base",
  "config",
  "commit",
]);

let shells: ResidentShells | undefined;

export class GitError extends ArcError {}

/** Git in one folder. Any exit code but 0 is an error, whether or not git printed something. */
export class Git {
  readonly root: string;
  readonly #extraEnv: Record<string, string> | undefined;
  readonly #input: string | undefined;
  #client: SimpleGit | undefined;

  constructor(root: string, extraEnv?: Record<string, string>, input?: string) {
    this.root = root;
    this.#extraEnv = extraEnv;
    this.#input = input;
  }

  withEnv(env: Record<string, string>): Git {
    return new Git(this.root, { ...this.#extraEnv, ...env });
  }

  withInput(input: string): Git {
    return new Git(this.root, this.#extraEnv, input);
  }

  /** The output as git printed it. */
  async raw(...args: string[]): Promise<string> {
    const command = args.find((arg) => /^[a-z][a-z-]*$/.test(arg)) ?? "";
    const suitsShell = PLUMBING.has(command) && !this.#extraEnv && process.platform !== "win32";
    try {
      return await (suitsShell ? this.#runInShell(args) : this.#git.raw(args));
    } catch (error) {
      throw new GitError(`git ${command} failed in ${this.root}: ${messageOf(error).trim()}`);
    }
  }

  async run(...args: string[]): Promise<string> {
    return (await this.raw(...args)).trim();
  }

  /** For questions that git answers with a failure. */
  async ask(...args: string[]): Promise<string | undefined> {
    return this.run(...args).catch(() => undefined);
  }

  /** The entries of a command that was given `-z`. */
  async list(...args: string[]): Promise<string[]> {
    return (await this.raw(...args)).split("\0").filter(Boolean);
  }

  /** The commit that a name stands for, if any. */
  resolve(name: string): Promise<string | undefined> {
    return this.ask("rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`);
  }

  /** A file's text in a commit or a tree, if it is there. */
  readFile(treeish: string, file: string): Promise<string | undefined> {
    return this.raw("cat-file", "blob", `${treeish}:${file}`).catch(() => undefined);
  }

  readBytes(treeish: string, file: string): Promise<Buffer | undefined> {
    return this.#git.binaryCatFile(["blob", `${treeish}:${file}`]).catch(() => undefined);
  }

  /** The paths that differ between two commits or trees. */
  changedPaths(from: string, to: string, pathspecs: readonly string[] = []): Promise<string[]> {
    return this.list("diff-tree", "-r", "-z", "--name-only", from, to, "--", ...pathspecs);
  }

  /** The paths that a merge or a cherry-pick left in conflict. */
  conflicts(): Promise<string[]> {
    return this.list("diff", "--name-only", "-z", "--diff-filter=U");
  }

  async isAncestor(ancestor: string, commit: string): Promise<boolean> {
    return (await this.ask("merge-base", "--is-ancestor", ancestor, commit)) !== undefined;
  }
  async #runInShell(args: readonly string[]): Promise<string> {
    shells ??= new ResidentShells(gitEnvironment());
    const { exitCode, stdout, stderr } = await shells.run(["git", "-C", this.root, ...args], this.#input);
    if (exitCode !== 0) throw new Error(`${stderr}${stdout}exit code ${exitCode}`);
    return stdout;
  }

  get #git(): SimpleGit {
    this.#client ??= createClient(this.root, { ...gitEnvironment(), ...this.#extraEnv }, this.#input);
    return this.#client;
  }
}

function gitEnvironment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !LOCATING.test(name));
  return { ...Object.fromEntries(inherited), ...markEnvironment(GIT_MARK), GIT_TERMINAL_PROMPT: "0" };
}

function createClient(baseDir: string, env: NodeJS.ProcessEnv, input: string | undefined): SimpleGit {
  return simpleGit({
    baseDir,
    // The environment is the user's own, and git must behave as it does in their shell.
    allowEnvironment: Object.keys(env),
    unsafe: { allowUnsafeConfigEnvCount: true, allowAbbreviatedOptions: true },
    completion: { onExit: false },
    input: () => input,
    errors: (error, { exitCode, stdOut, stdErr }) =>
      error ??
      (exitCode === 0 ? undefined : Buffer.concat([...stdErr, ...stdOut, Buffer.from(`exit code ${exitCode}`)])),
  })
    .env(env)
    .outputHandler((_command, stdout) => skipSilenceDelay(stdout));
}

// simple-git waits 50 ms for late output after a silent command. The stream's end proves that none will come.
function skipSilenceDelay(stdout: EventEmitter): void {
  stdout.once("end", () => stdout.emit("data", Buffer.alloc(0)));
}
