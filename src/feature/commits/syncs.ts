import os from "node:os";
import { withoutOwnFiles } from "../../context/diff.ts";
import type { Git } from "../../git/git.ts";
import { withPathsFrom } from "../../git/trees.ts";
import { commitTree } from "../../workspace/saved-work.ts";

/** Marks the merge commit of `arc sync`, and names its base. */
export const SYNC_TRAILER = "Arc-Sync";

interface Sync {
  commit: string;
  ours: string;
  theirs: string;
}

/**
 * `from`, with what the syncs between it and `tip` have brought in, so that its difference from `tip` is the feature's own work.
 * Where no commit has that code, it gives one that is on no branch.
 */
export async function withSyncedChanges(git: Git, from: string, tip: string, backlogPath: string): Promise<string> {
  const walk = ["log", "-z", "--first-parent", "--merges", "--reverse", "--no-show-signature", "--format=%H %P"];
  let start = from;
  for (const entry of await git.list(...walk, `--grep=^${SYNC_TRAILER}: `, `${from}..${tip}`, "--")) {
    const [commit = "", ours = "", theirs = ""] = entry.split(" ");
    start = await withSync(git, start, { commit, ours, theirs }, withoutOwnFiles(backlogPath));
  }
  return start;
}

async function withSync(git: Git, from: string, { commit, ours, theirs }: Sync, code: string[]): Promise<string> {
  const fork = await git.ask("merge-base", from, theirs);
  if (fork === undefined || fork === theirs) return from;
  const earlierWork = new Set(await git.changedPaths(fork, from, code));
  if (earlierWork.size === 0) return theirs;
  const laterWork = new Set(await git.changedPaths(from, ours, code));
  if (laterWork.size === 0) return commit;
  // Where work from both before and after `from` meets the base's in one file, all of it counts as the later work.
  const brought = await git.changedPaths(fork, theirs, code);
  const merged = brought.filter((file) => earlierWork.has(file) && !laterWork.has(file));
  // A fresh clone has no folder for ARC's state, and `arc status` makes none.
  const scratch = { git, stateDir: os.tmpdir() };
  const tree = await withPathsFrom(scratch, await withPathsFrom(scratch, from, theirs, brought), commit, merged);
  return commitTree(git, tree, [from, theirs], "With the base's changes");
}
