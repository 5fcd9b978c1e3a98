import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";

/** The tree of `base`, with some paths as `source` has them. It touches neither the index nor a file. */
export async function withPathsFrom(
  { git, stateDir }: Repository,
  base: string,
  source: string,
  paths: readonly string[],
): Promise<string> {
  if (paths.length === 0) return base;
  const file = path.join(stateDir, `scratch-index-${randomUUID()}`);
  const scratch = git.with({ env: { GIT_INDEX_FILE: file } });
  try {
    await scratch.run("read-tree", base);
    await setIndexEntries(scratch, source, paths);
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
