import fs from "node:fs";
import path from "node:path";
import { recallBacklog, rememberBacklog } from "../../backlog/opening/last-used.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/opening/open.ts";
import { loadConfig } from "../../config/load.ts";
import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import { loadFeatureConfig } from "../../feature/beside/config.ts";
import { writeWorktreeNote } from "../../feature/beside/note.ts";
import { takeAlong } from "../../feature/beside/take-along.ts";
import { readFlightRecord } from "../../feature/in-flight.ts";
import { isRun } from "../../git/lock.ts";
import { besideCheckout, currentBranch, defaultBranch, type Repository } from "../../git/repository.ts";
import { repositoryPath } from "../../os/files.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { checkBranchChoice, chooseBranch, pinBase } from "../../workspace/branch.ts";
import { addOwnWorktree, removeWorktrees, worktreeOfBranch } from "../../workspace/worktrees.ts";
import type { Run } from "../run.ts";
import { checkBase, type RunRequest } from "./preflight.ts";
import { wouldLeaveUsersBranch } from "./users-branch.ts";

/** What a command that keeps out of the checkout works on. */
export interface WorktreePlan {
  branch: string;
  opened: OpenedBacklog;
  /** The globs of the ignored files that the worktree needs. */
  toCopy: string[];
}

/** A worktree that a run has for itself. Disposing it removes it, unless it holds work that could not be set aside. */
export interface OwnWorktree extends AsyncDisposable {
  repository: Repository;
  /** The user's request, in the worktree's terms. */
  request: RunRequest;
  /** Once ARC's own files are committed: makes this where later commands look for the feature. */
  noteStart(run: Run): void;
}

/** Undefined when the command works in the checkout. Changes nothing. */
export async function planWorktree(checkout: Repository, request: RunRequest): Promise<WorktreePlan | undefined> {
  const { git, root } = checkout;
  const { command, file } = request;
  if (request.worktree === false || request.keepsUserEdits) return undefined;
  const copy = await readBranchCopy(checkout, file);
  const configs = [loadConfig(root), await loadFeatureConfig(checkout, copy)];
  const isAsked = request.worktree ?? configs.some(({ worktree }) => worktree);
  if (!isAsked && (command === "run" || !(copy || (await wouldLeaveUsersBranch(checkout, request))))) return undefined;
  const last = copy && recallBacklog(checkout);
  const opened = copy
    ? { ...last, ...copy.opened, tag: request.tag ?? last?.tag }
    : await openBacklog(checkout, file, { tag: request.tag });
  const branch = request.branch ?? copy?.note.branch ?? opened.document.backlog.branchName;
  if (branch !== (await currentBranch(git)))
    return { branch, opened, toCopy: [...new Set(configs.flatMap((config) => config.copy))] };
  if (!isRun(command) && !request.worktree) return undefined;
  const main = (await defaultBranch(git))?.name;
  const away = main && main !== branch ? shellWord(main) : "--detach";
  throw new ArcError(
    `You have ${branch} checked out, and git lets only one working tree have a branch.\n` +
      `Leave it to ARC with \`git switch ${away}\`, and run this again. Or have ARC work right here: \`arc ${command} --no-worktree\`.`,
  );
}

/** The caller must hold the feature's lock. */
export async function openOwnWorktree(
  checkout: Repository,
  { branch, opened, toCopy }: WorktreePlan,
  request: RunRequest,
  warn: (notice: string) => void,
): Promise<OwnWorktree> {
  const { git, root } = checkout;
  const { start, isAhead } = await findStart(checkout, branch, opened, request);
  const owner = besideCheckout(checkout);
  const remove = async (): Promise<void> => {
    if (!readFlightRecord(owner)) await removeWorktrees(owner, warn);
  };
  try {
    const repository = besideCheckout(checkout, await addOwnWorktree(checkout, start, toCopy));
    if (isAhead) await repository.git.run("switch", branch);
    const source = opened.source && repositoryPath(root, opened.source);
    const backlogPath = opened.path;
    const { taken, merged, warnings } = await takeAlong(checkout, repository, {
      branch,
      isAhead,
      backlogPath,
      usersBacklog: source ?? backlogPath,
    });
    const imported = source && path.resolve(source.startsWith("../") ? root : repository.root, source);
    const file = imported && fs.existsSync(imported) ? imported : path.join(repository.root, backlogPath);
    const base = request.base && (await pinBase(git, request.base, branch));
    return {
      repository,
      request: { ...request, file, branch, base, tag: file === imported ? opened.tag : undefined },
      noteStart({ feature, bus }) {
        writeWorktreeNote(checkout, { feature: feature.name, branch, backlogPath, source, taken });
        rememberBacklog(checkout, { replaced: opened.displaces?.backlog.branchName, ...opened });
        if (merged.length > 0) bus.inform(`Your edits to ${shortList(merged)} were taken along to ${branch}.`);
        for (const warning of warnings) bus.warn(warning);
        bus.inform(`ARC works in ${repository.root}. Your checkout stays yours.`);
      },
      [Symbol.asyncDispose]: remove,
    };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** A branch that HEAD already holds, as after a merge, starts anew. */
async function findStart(
  checkout: Repository,
  branch: string,
  { document }: OpenedBacklog,
  request: RunRequest,
): Promise<{ start: string; isAhead: boolean }> {
  const { git } = checkout;
  if (!(await git.resolve("HEAD")))
    throw new ArcError("A worktree needs a commit to start from, and this branch has none. Commit something first.");
  await checkBase(checkout, request.base);
  const { branchName } = document.backlog;
  const asked = branch === branchName ? request.branch : branch;
  const choice = await chooseBranch(git, branchName, asked, { mayBeCurrent: false });
  await checkBranchChoice(git, choice);
  const other = await worktreeOfBranch(checkout, branch);
  if (other)
    throw new ArcError(
      `${branch} is checked out in ${other}, and git lets only one working tree have a branch. Switch to another there, or run \`git worktree prune\` if that folder is gone.`,
    );
  const start = await git.run("rev-parse", "--verify", `${choice.ahead ?? request.base ?? "HEAD"}^{commit}`);
  return { start, isAhead: choice.ahead !== undefined };
}
