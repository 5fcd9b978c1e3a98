import type { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { readStatus, stage } from "../../git/status.ts";
import { setIndexEntries } from "../../git/trees.ts";
import { type Committer, commitRefused } from "../../workspace/commit.ts";
import { OWN_GIT_ENV } from "../../workspace/git-repairs.ts";

/** Commits some of ARC's own files alone, if they differ from HEAD. */
export async function commitMetadata(
  committer: Committer,
  repository: Repository,
  files: readonly string[],
  message: string,
): Promise<void> {
  const { git } = repository;
  // A formatter among the hooks may refuse once, having changed the files.
  for (let tries = 1; ; tries++) {
    await stage(git, files);
    const paths = (await readStatus(git)).staged.filter((file) => files.includes(file));
    if (paths.length === 0) return;
    const result = await committer.commit(repository, { message, paths, only: true });
    if (result.made) return committer.runsPrograms() ? settleAfterHooks(git, paths) : undefined;
    const wasReformatted = (await readStatus(git)).edited.some((file) => paths.includes(file));
    if (tries > 1 || !wasReformatted) throw commitRefused(`ARC's own files (${paths.join(", ")})`, result.output);
  }
}

// With `--only`, what a hook staged is in the commit but not in the index. A commit that a hook emptied is dropped.
async function settleAfterHooks(git: Git, paths: readonly string[]): Promise<void> {
  const committed = await git.changedPaths("HEAD^", "HEAD");
  if (committed.length === 0) await git.with({ env: OWN_GIT_ENV }).run("reset", "--soft", "HEAD^");
  else await setIndexEntries(git, "HEAD", [...new Set([...paths, ...committed])]);
}
