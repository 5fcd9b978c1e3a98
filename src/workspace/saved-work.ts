import path from "node:path";
import type { Git } from "../git/git.ts";
import { safeName } from "../os/layout.ts";

/** Keeps work that is not on the branch under `refs/arc/<feature>/`, where nothing overwrites or collects it. */
export class SavedWork {
  readonly #git: Git;
  readonly #prefix: string;

  constructor(git: Git, feature: string) {
    this.#git = git;
    const parts = feature
      .split("/")
      .map((part) => (/^\w[\w-]*(\.(?!lock$)[\w-]+)*$/.test(part) ? part : safeName(part)));
    this.#prefix = `refs/arc/${parts.join("/")}`;
  }

  /** Keeps a tree under a new ref. Its change is the difference from the first parent. */
  async keep(label: string, tree: string, parents: readonly (string | undefined)[]): Promise<string> {
    const commit = await commitTree(this.#git, tree, parents, `Set aside: ${label}`);
    const ref = `${this.#prefix}/${safeName(label)}-${commit.slice(0, 8)}`;
    await this.#git.run("update-ref", ref, commit);
    return ref;
  }

  /** Keeps one file that is no part of the repository's tree. */
  async keepFile(label: string, name: string, content: string): Promise<string> {
    const blob = await this.#git.with({ input: content }).run("hash-object", "-w", "--stdin");
    const tree = await this.#git.with({ input: `100644 blob ${blob}\t${name}\n` }).run("mktree");
    return this.keep(label, tree, []);
  }

  /** Adds to one ref's history, since checks may leave files behind hundreds of times in a run. */
  async keepLeftovers(tree: string, intended: string): Promise<string> {
    // Each slot has its own, since they write at the same time.
    const slot = /^\d+$/.exec(path.basename(this.#git.root))?.[0];
    const ref = `${this.#prefix}/leftovers${slot ? `-${slot}` : ""}`;
    const before = await commitTree(this.#git, intended, [await this.#git.resolve(ref)], "As it should be");
    await this.#git.run("update-ref", ref, await commitTree(this.#git, tree, [before], "Left behind"));
    return ref;
  }
}

export function commitTree(
  git: Git,
  tree: string,
  parents: readonly (string | undefined)[],
  message: string,
): Promise<string> {
  const parentFlags = [...new Set(parents)].flatMap((parent) => (parent ? ["-p", parent] : []));
  // These commits must be possible when signing or the user's identity is not.
  const identity = ["-c", "user.name=ARC", "-c", "user.email=arc@localhost"];
  return git.run(...identity, "commit-tree", "--no-gpg-sign", ...parentFlags, "-m", message, `${tree}^{tree}`);
}

/** Every ref that holds saved work, with its commit. */
export async function listSavedWork(git: Git): Promise<Map<string, string>> {
  const lines = (await git.run("for-each-ref", "--format=%(refname) %(objectname)", "refs/arc/")).split("\n");
  return new Map(lines.filter(Boolean).map((line) => line.split(" ") as [string, string]));
}
