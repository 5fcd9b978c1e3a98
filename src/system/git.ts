import type { EventEmitter } from "node:events";
import { type SimpleGit, simpleGit } from "simple-git";
import { ArcError, messageOf } from "./errors.ts";
import { GIT_MARK, markEnvironment } from "./process-tree.ts";

// These would point git at another repository than the folder's.
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|CONFIG_PARAMETERS|REFLOG_ACTION)$/;

export class GitError extends ArcError {}

/** Git in one folder. Any exit code but 0 is an error, whether or not git printed something. */
export class Git {
  readonly root: string;
  readonly #git: SimpleGit;
  readonly #extraEnv: Record<string, string>;

  constructor(root: string, extraEnv: Record<string, string> = {}, input?: string) {
    const inherited = Object.entries(process.env).filter(([name]) => !LOCATING.test(name));
    const env = {
      ...Object.fromEntries(inherited),
      ...markEnvironment(GIT_MARK),
      GIT_TERMINAL_PROMPT: "0",
      ...extraEnv,
    };
    this.root = root;
    this.#extraEnv = extraEnv;
    this.#git = simpleGit({
      baseDir: root,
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

  withEnv(env: Record<string, string>): Git {
    return new Git(this.root, { ...this.#extraEnv, ...env });
  }

  withInput(input: string): Git {
    return new Git(this.root, this.#extraEnv, input);
  }

  /** The output as git printed it. */
  async raw(...args: string[]): Promise<string> {
    try {
      return await this.#git.raw(args);
    } catch (error) {
      const command = args.find((arg) => /^[a-z-]+$/.test(arg) && !arg.startsWith("-"));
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

  async isAncestor(ancestor: string, commit: string): Promise<boolean> {
    return (await this.ask("merge-base", "--is-ancestor", ancestor, commit)) !== undefined;
  }
}

// simple-git waits 50 ms for late output after a silent command. The stream's end proves that none will come.
function skipSilenceDelay(stdout: EventEmitter): void {
  stdout.once("end", () => stdout.emit("data", Buffer.alloc(0)));
}
