import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { decodeLosslessly } from "../text/bytes.ts";
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";

/** The tree of `base`, with some paths as `source` has them. It touches neither the index nor a file. */
export async function withPathsFrom(
  repository: Repository,
  base: string,
  source: string,
  paths: readonly string[],
): Promise<string> {
  return paths.length === 0 ? base : editTree(repository, base, (scratch) => setIndexEntries(scratch, source, paths));
}

/** The tree of `base`, with this content at a path. */
export async function withFile(repository: Repository, base: string, file: string, content: Buffer): Promise<string> {
  const blob = await repository.git.with({ input: decodeLosslessly(content) }).run("hash-object", "-w", "--stdin");
  return editTree(repository, base, (scratch) =>
    scratch.run("update-index", "--add", "--cacheinfo", "100644", blob, file),
  );
}

async function editTree(
  { git, stateDir }: Repository,
  base: string,
  edit: (scratch: Git) => Promise<unknown>,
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
