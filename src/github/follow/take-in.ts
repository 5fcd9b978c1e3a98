import type { Git } from "../../git/git.ts";
import { currentBranch, type Repository } from "../../git/repository.ts";
import { messageOf } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { SavedWork } from "../../workspace/saved-work.ts";
import { worktreeOfBranch } from "../../workspace/worktrees.ts";
import { Obstacle } from "./obstacle.ts";

/** How the local branch stands to the remote's. */
export type Standing = "same" | "ahead" | "behind" | "diverged";

/**
 * A branch that has nothing of its own is `behind` one that a colleague has rewritten, too. Any other rewrite, on either side,
 * is an `Obstacle`: a push or a merge would bring back the commits that someone took out.
 */
export async function compareWithRemote(
  { git }: Repository,
  remote: string,
  branch: string,
  tracking: string,
): Promise<Standing> {
  const ref = `refs/heads/${branch}`;
  const [ours, theirs] = await Promise.all([git.resolve(ref), git.resolve(tracking)]);
  if (ours === theirs) return "same";
  if (ours === undefined || (await git.isAncestor(ours, tracking))) return "behind";
  const droppedThere = await lastDropped(git, tracking, ref);
  if (droppedThere === ours) return "behind";
  const name = shellWord(branch);
  if (droppedThere)
    throw new Obstacle(
      `${branch} was rewritten on GitHub, and has commits here that were never pushed. Move them over: \`git rebase --onto ${shellWord(tracking)} ${droppedThere.slice(0, 12)} ${name}\`.`,
    );
  if (await git.isAncestor(tracking, ours)) return "ahead";
  if (await lastDropped(git, ref, tracking))
    throw new Obstacle(
      `${branch} was rewritten here, and ARC never forces a push. If GitHub has nothing that you want to keep: \`git push --force-with-lease ${shellWord(remote)} ${name}\`.`,
    );
  return "diverged";
}

/** The newest commit of `other` that `ref` once had, by its reflog, if it has that no longer. */
async function lastDropped(git: Git, ref: string, other: string): Promise<string | undefined> {
  const shared = await git.ask("merge-base", "--fork-point", ref, other);
  return shared && !(await git.isAncestor(shared, ref)) ? shared : undefined;
}

/** Moves a branch that is behind to the remote's commit. Gives the ref that keeps the old commits, if they were rewritten. */
export async function moveToRemote(
  repository: Repository,
  feature: string,
  branch: string,
  tracking: string,
): Promise<string | undefined> {
  const { git } = repository;
  const ref = `refs/heads/${branch}`;
  const old = await git.resolve(ref);
  const kept =
    old && !(await git.isAncestor(old, tracking))
      ? await new SavedWork(git, feature).keep("before-rebase", old, [old])
      : undefined;
  if ((await currentBranch(git)) === branch) {
    // This refuses to overwrite an uncommitted edit, and keeps the others.
    const fault = await git.attempt("reset", "--keep", tracking);
    if (fault)
      throw new Obstacle(
        `${branch} has new commits on GitHub, and your checkout cannot take them. Commit or stash your edits.\n${messageOf(fault)}`,
      );
    return kept;
  }
  const other = await worktreeOfBranch(repository, branch);
  if (other)
    throw new Obstacle(
      `${branch} has new commits on GitHub, and is checked out in ${other}. Pull there, or switch to another branch there.`,
    );
  await git.run("update-ref", "-m", "arc", ref, tracking, old ?? "");
  return kept;
}
