import { currentBranch, type Repository } from "../../git/repository.ts";
import { messageOf } from "../../text/errors.ts";
import { SavedWork } from "../../workspace/saved-work.ts";
import { worktreeOfBranch } from "../../workspace/worktrees.ts";
import { Obstacle } from "./obstacle.ts";

/** How the local branch stands to the remote's. */
export type Standing = "same" | "ahead" | "behind" | "diverged";

/** A branch that has nothing of its own is `behind` one that a colleague has rebased, too. */
export async function compareWithRemote({ git }: Repository, branch: string, tracking: string): Promise<Standing> {
  const [local, remote] = await Promise.all([git.resolve(`refs/heads/${branch}`), git.resolve(tracking)]);
  if (local === remote) return "same";
  if (local === undefined || (await git.isAncestor(local, tracking))) return "behind";
  if (await git.isAncestor(tracking, local)) return "ahead";
  return (await git.ask("merge-base", "--fork-point", tracking, local)) === local ? "behind" : "diverged";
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
