import { findStory } from "../../backlog/model.ts";
import { openBacklog } from "../../backlog/opening/open.ts";
import { withoutOwnFiles } from "../../context/diff.ts";
import { uncommitted } from "../../feature/own-files.ts";
import type { Repository } from "../../git/repository.ts";
import { withPathsFrom } from "../../git/trees.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { openInCheckout, saveBacklog } from "../orders/idle-site.ts";
import { refuseOperationInProgress, refuseUncommitted } from "../start/checkout.ts";

/** Brings a story's set-aside work into the working tree, unstaged. Gives the paths, and those that conflict. Like all here, it needs the lock. */
export async function restoreStory(
  repository: Repository,
  id: string,
): Promise<{ ref: string; paths: string[]; conflicts: string[] }> {
  const { git } = repository;
  const opened = await openInCheckout(repository);
  const { branchName, stories } = opened.document.backlog;
  findStory(stories, id, opened.path);
  const { work } = new History(journalPath(repository), branchName).story(id);
  if (!work || !(await git.resolve(work.ref)))
    throw new ArcError(`${id} has no work set aside. \`git for-each-ref refs/arc\` lists all that is kept.`);
  await refuseOperationInProgress(repository);
  refuseUncommitted((await uncommitted(repository, opened)).others);
  const paths = await git.changedPaths(`${work.ref}^`, work.ref, withoutOwnFiles(opened.path));
  if (paths.length === 0) throw new ArcError(`The work of ${id} changes no file, so there is nothing to restore.`);
  const conflicts = await git.applyChange(await withoutOwnChanges(repository, work.ref, opened.path));
  await git.run("reset", "--quiet");
  return { ref: work.ref, paths, conflicts };
}

/** Releases a draft backlog. Says whether it was one. */
export async function approveBacklog(repository: Repository): Promise<{ path: string; wasDraft: boolean }> {
  const opened = await openBacklog(repository);
  const wasDraft = opened.document.backlog.draft;
  if (wasDraft) saveBacklog(repository, opened, opened.document.withApproval());
  return { path: opened.path, wasDraft };
}

// What a kill left may hold an agent's edits to the backlog.
async function withoutOwnChanges(repository: Repository, ref: string, backlogPath: string): Promise<string> {
  const tree = await withPathsFrom(repository, ref, `${ref}^`, [PATHS.folder, backlogPath]);
  return commitTree(repository.git, tree, [`${ref}^`], "Work");
}
