import { ArcError, EXIT } from "../../text/errors.ts";
import type { PullRequest } from "../pull-request.ts";
import { BehindRemote, fetchBranch } from "../push.ts";
import type { FollowSite } from "./site.ts";
import { compareWithRemote, moveToRemote } from "./take-in.ts";

/** Takes in what others have pushed, and pushes what ARC has landed. Gives the remote's commit, unless a branch was moved. */
export async function catchUp(site: FollowSite, pull: PullRequest): Promise<string | undefined> {
  const { repository, connection, branch, bus, isExport } = site;
  const { git } = repository;
  const { remote } = connection.head;
  const known = `refs/remotes/${remote}/${branch}`;
  const tracking =
    (await git.resolve(known)) === pull.headRefOid ? known : await fetchBranch(connection, remote, branch);
  // Reading the feature writes its export.
  if (isExport) await site.read();
  const standing = await compareWithRemote(repository, remote, branch, tracking);
  if (isExport && (standing === "behind" || standing === "diverged") && (await git.resolve(`refs/heads/${branch}`)))
    throw new ArcError(
      `Someone has pushed to ${branch}, which is an export. Cherry-pick their commits onto the feature's branch, and export to another name.`,
      EXIT.failed,
    );
  if (standing === "behind") {
    const kept = await moveToRemote(repository, bus.feature, branch, tracking);
    bus.inform(
      `Took in what was pushed to ${branch}.${kept ? ` It was rewritten, and the old commits are in ${kept}.` : ""}`,
    );
  }
  if (standing === "diverged") await site.sync(tracking);
  // Neither ARC's notes alone nor the user's own commits are a reason to push.
  const landed = [
    "log",
    "-1",
    "--no-show-signature",
    "--format=%H",
    "--extended-regexp",
    "--grep=^Arc-(Story|Revert|Sync): ",
  ];
  if (!(await git.run(...landed, `${tracking}..refs/heads/${branch}`, "--"))) return git.resolve(tracking);
  await site.publish().catch(async (error: unknown) => {
    const before = await git.resolve(tracking);
    // Someone has pushed since this look began, and the next takes that in.
    if (
      !(error instanceof BehindRemote) ||
      before === (await git.resolve(await fetchBranch(connection, remote, branch)))
    )
      throw error;
  });
  // A clone of one branch tracks no other by itself.
  await fetchBranch(connection, remote, branch);
  return undefined;
}

/** Merges a base that the pull request conflicts with, and says so. `tried` keeps it from paying twice for the same commit. */
export async function mergeBase(
  site: FollowSite,
  { mergeable, baseRefName }: PullRequest,
  tried: Set<string>,
  tell: (note: string) => void,
): Promise<boolean> {
  if (mergeable !== "CONFLICTING") return false;
  const { connection, repository, branch } = site;
  const base = await fetchBranch(connection, connection.base.remote, baseRefName);
  // GitHub takes a while to notice that the conflict is gone.
  if (await repository.git.isAncestor(base, `refs/heads/${branch}`)) return false;
  const key = `base ${await repository.git.resolve(base)}`;
  if (tried.has(key)) return false;
  tell(`The pull request conflicts with ${baseRefName}, so ARC merges that.`);
  await site.sync(base);
  tried.add(key);
  return true;
}
