import { randomUUID } from "node:crypto";
import type { FlightRecord, WorkInFlight } from "../../feature/in-flight.ts";
import { clearFlightRecord, ownFlightRecord, readFlightRecord } from "../../feature/in-flight.ts";
import { acquireLock, type Claim } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { besideCheckout, currentBranch } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import { EventBus } from "../../journal/bus.ts";
import { PATHS } from "../../os/layout.ts";
import { placeHead, readReflog, undoAgentMoves } from "../../workspace/git-repairs.ts";
import { KeptIndex } from "../../workspace/kept-index.ts";
import { SavedWork } from "../../workspace/saved-work.ts";
import { fastForward } from "../../workspace/user/fast-forward.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { addOwnWorktree, hasWorktrees, removeWorktrees, reopenWorktrees } from "../../workspace/worktrees.ts";
import { refuseOperationInProgress } from "./checkout.ts";
import { openBus } from "./control.ts";
import { quitKilledMerge } from "./killed-sync.ts";
import { trustedTip } from "./trusted-tip.ts";

/** Takes what is claimed until the result is disposed, and repairs whatever a killed ARC left there. */
export async function lockAndRecover(repository: Repository, claim: Claim, view: Listener): Promise<Disposable> {
  const lock = await acquireLock(repository, claim);
  try {
    if (!claim.isBeside || ownFlightRecord(repository)) {
      const record = readFlightRecord(repository);
      // Slots may outlive their record, as after a power cut.
      if (record || hasWorktrees(repository)) await recover(repository, record, claim.command, view);
      clearFlightRecord(repository);
    }
    await recoverWorktree(repository, view);
    return lock;
  } catch (error) {
    lock[Symbol.dispose]();
    throw error;
  }
}

/** A run's own worktree is repaired as a checkout is, and then removed. */
async function recoverWorktree(checkout: Repository, view: Listener): Promise<void> {
  const owner = besideCheckout(checkout);
  const record = readFlightRecord(owner);
  if (!record && !hasWorktrees(owner)) return;
  const bus = new EventBus(randomUUID(), "recovered");
  bus.listen(view);
  const warn = (notice: string): void => bus.warn(notice);
  const [found] = await reopenWorktrees(owner, warn);
  // If the user has removed it, the branch and the slots must still be put in order.
  const left = found ?? (record && (await addOwnWorktree(checkout, record.tip, [])));
  if (left) {
    const worktree = besideCheckout(checkout, left);
    await recover(worktree, record, "run", view);
    const position = { branch: await currentBranch(left.git), tip: await left.git.resolve("HEAD") };
    if (!record) await setAsideEverything(await Workspace.open(worktree, bus, position), undefined, bus);
  }
  clearFlightRecord(owner);
  await removeWorktrees(owner, warn);
}

// Every step can be repeated, since this may be killed too.
async function recover(
  repository: Repository,
  record: FlightRecord | undefined,
  command: string,
  view: Listener,
): Promise<void> {
  const { git } = repository;
  const [lastMove] = await readReflog(git, "HEAD", 1);
  if (record) await quitKilledMerge(repository, record);
  if (record && !lastMove?.byAgent && !repository.checkout) await refuseOperationInProgress(repository);
  const bus = record ? openBus(repository, record.feature, undefined, record) : new EventBus(randomUUID(), "recovered");
  bus.listen(view);
  bus.inform("The last run was killed, or had to leave its work as it was. Repairing what it left.");

  const landed =
    record && (await recoverBranch(repository, record, bus, { agentMovedHead: lastMove?.byAgent, command }));
  const workIn = (root: string): WorkInFlight | undefined =>
    record?.work[root]?.storyId === landed ? undefined : record?.work[root];
  for (const slot of await reopenWorktrees(repository, (notice) => bus.warn(notice))) {
    const work = record?.work[slot.root];
    const tip = work?.base ?? (await slot.git.resolve("HEAD"));
    const workspace = await Workspace.open(slot, bus, { branch: undefined, tip });
    if (work?.isOnTrial) await keepHandedIn(workspace.savedWork, work, bus);
    else await setAsideEverything(workspace, workIn(slot.root), bus);
  }
  await removeWorktrees(repository, (notice) => bus.warn(notice));
  const agentCommits =
    record?.defaultRef && (await undoAgentMoves(git, record.defaultRef, new SavedWork(git, record.feature)));
  if (agentCommits) bus.emit({ event: "work_set_aside", why: "overwritten", ref: agentCommits });
}

/** Puts the feature branch and the checkout in order. Gives the story that turns out to have landed, if any. */
async function recoverBranch(
  repository: Repository,
  record: FlightRecord,
  bus: EventBus,
  { agentMovedHead, command }: { agentMovedHead?: boolean; command: string },
): Promise<string | undefined> {
  const { git, root } = repository;
  const savedWork = new SavedWork(git, record.feature);
  const ref = `refs/heads/${record.branch}`;
  const isOnBranch = agentMovedHead || (await currentBranch(git)) === record.branch;
  if (record.movingTo && isOnBranch && (await git.resolve(ref)) === record.tip) {
    const move = { ...record, from: record.tip, to: record.movingTo };
    for (const note of await fastForward(repository, savedWork, move)) bus.warn(note);
  }
  const { tip, landed } = await trustedTip(repository, record, bus);
  const work = record.work[root]?.storyId === landed?.storyId ? undefined : record.work[root];
  const head = await git.resolve(ref);
  if (!isOnBranch || record.checkout === "shared") {
    // The files are the user's alone. A branch that they have deleted, to start again, stays deleted.
    if (head !== undefined && head !== tip) {
      bus.emit({
        event: "work_set_aside",
        why: "overwritten",
        ref: await savedWork.keep("agent-commits", head, [tip, head]),
      });
      await git.run("update-ref", "-m", "arc", ref, tip);
    }
    await keepHandedIn(savedWork, work, bus);
    return landed?.storyId;
  }

  if (agentMovedHead && !(await git.resolve("HEAD"))) await placeHead(git, record.branch, tip);
  const lastSet = await KeptIndex.treeOf(repository, "index");
  const open = (holdsUsersWork = false): Promise<Workspace> =>
    Workspace.open(repository, bus, { branch: record.branch, tip }, { holdsUsersWork });
  if ((command === "accept" && !record.sync) || record.checkout === "accepted") {
    await keepUsersFiles(await open(true), record, work, lastSet, bus);
  } else {
    await setAsideEverything(await open(), work, bus);
    // An ignore file that has just been set aside may have been hiding more.
    await setAsideEverything(await open(), undefined, bus);
  }
  return landed?.storyId;
}

async function setAsideEverything(workspace: Workspace, work: WorkInFlight | undefined, bus: EventBus): Promise<void> {
  const found = await workspace.capture();
  for (const note of workspace.submoduleNotes.splice(0)) bus.warn(note);
  if (found !== work?.tree && (await workspace.git.changedPaths(workspace.tip, found)).length > 0) {
    const ref = await workspace.setAside(work?.storyId ?? "killed");
    bus.emit({ event: "work_set_aside", why: "killed", story_id: work?.storyId, ref });
  }
  await keepHandedIn(workspace.savedWork, work, bus);
  await workspace.restore(workspace.tip);
}

/** The next run checks it before it pays an agent again. */
async function keepHandedIn(savedWork: SavedWork, work: WorkInFlight | undefined, bus: EventBus): Promise<void> {
  if (!work?.tree) return;
  const { storyId, account, landing } = work;
  const ref = await savedWork.keep(storyId, work.tree, [work.base]);
  const why = landing ? "uncommitted" : account ? "unfinished" : "killed";
  bus.emit({ event: "work_set_aside", why, story_id: storyId, ref, account, ...landing });
}

/** For `arc accept`, the files are the work. Only what ARC itself had put there is taken back: its own files, and another tree's. */
async function keepUsersFiles(
  workspace: Workspace,
  record: FlightRecord,
  work: WorkInFlight | undefined,
  lastSet: string | undefined,
  bus: EventBus,
): Promise<void> {
  const { git } = workspace;
  const found = await workspace.capture();
  const edited = new Set(lastSet && (await git.changedPaths(lastSet, found)));
  const swapped =
    lastSet && work?.tree ? (await git.changedPaths(lastSet, work.tree)).filter((file) => !edited.has(file)) : [];
  if (swapped.length > 0) await workspace.revert(swapped, work?.tree);
  const own = await git.changedPaths(workspace.tip, workspace.tree, [PATHS.folder, `:(literal)${record.backlogPath}`]);
  if (own.length + swapped.length > 0)
    bus.inform(
      `Your files stay. As they were found, with ARC's own, they are in ${await workspace.setAside("killed", found)}.`,
    );
  if (own.length > 0) await workspace.revert(own);
  await git.run("reset", "--quiet");
}
