import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";

export interface TreeEntry {
  mode: string;
  id: string;
}

type Scratch = Pick<Repository, "git" | "stateDir">;

/** The tree of `base`, with some paths as `source` has them. It touches neither the index nor a file. */
export async function withPathsFrom(
  repository: Scratch,
  base: string,
  source: string,
  paths: readonly string[],
): Promise<string> {
  return paths.length === 0 ? base : editTree(repository, base, (git) => setIndexEntries(git, source, paths));
}

/** As `withPathsFrom`, for entries that no tree holds. A path without one is taken out. */
export function withEntries(
  repository: Scratch,
  base: string,
  entries: readonly { path: string; entry: TreeEntry | undefined }[],
): Promise<string> {
  const absent = { mode: "0", id: "0".repeat(base.length) };
  const input = entries.map(({ path: file, entry = absent }) => `${entry.mode} ${entry.id}\t${file}\0`).join("");
  return editTree(repository, base, (git) => git.with({ input }).run("update-index", "-z", "--index-info"));
}

async function editTree(
  { git, stateDir }: Scratch,
  base: string,
  edit: (git: Git) => Promise<unknown>,
): Promise<string> {
  const file = path.join(stateDir, `scratch-index-${randomUUID()}`);
  const scratch = git.with({ env: { GIT_INDEX_FILE: file } });
  try {
    await scratch.run("read-tree", base);
    await edit(scratch);
    return await scratch.run("write-tree");
  } finally {
    fs.rmSync(file, { force: true });
  }
}

/** Makes the index hold some paths as a commit has them. The files stay. */
export async function setIndexEntries(git: Git, source: string, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  const fromInput = ["--pathspec-from-file=-", "--pathspec-file-nul"];
  await git.with({ input: paths.join("\0") }).run("--literal-pathspecs", "reset", "--quiet", source, ...fromInput);
}
