import { readStoryCommit } from "../../feature/commit-message.ts";
import { clearFlightRecord, type FlightRecord, readFlightRecord } from "../../feature/in-flight.ts";
import { acquireLock } from "../../git/lock.ts";
import { currentBranch, openRepository, type Repository } from "../../git/repository.ts";
import type { EventBus, Listener } from "../../journal/bus.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { PATHS } from "../../os/layout.ts";
import { placeHead, readReflog, undoAgentMoves } from "../../workspace/git-repairs.ts";
import { SavedWork } from "../../workspace/saved-work.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { leftWorktrees, removeWorktrees } from "../../workspace/worktrees.ts";
import { refuseOperationInProgress } from "./checkout.ts";
import { openBus } from "./control.ts";

/** Makes this the repository's only ARC until the result is disposed, and repairs whatever a killed one left. */
export async function lockAndRecover(repository: Repository, command: string, view: Listener): Promise<Disposable> {
  const lock = await acquireLock(repository, command);
  try {
    const record = readFlightRecord(repository);
    if (record) await recover(repository, record, view);
    return lock;
  } catch (error) {
    lock[Symbol.dispose]();
    throw error;
  }
}

// Every step can be repeated, since this may be killed too.
async function recover(repository: Repository, record: FlightRecord, view: Listener): Promise<void> {
  const { git } = repository;
  const [lastMove] = await readReflog(git, "HEAD");
  const agentMovedHead = lastMove?.byAgent ?? false;
  if (!agentMovedHead) refuseOperationInProgress(repository);
  const bus = openBus(repository, record.feature, undefined, true);
  bus.listen(view);
  bus.inform("The last run was killed. Repairing what it left.");

  const { tip, landed } = await trustedTip(repository, record, bus);
  const onBranch = agentMovedHead || (await currentBranch(git)) === record.branch;
  const head = await git.resolve(`refs/heads/${record.branch}`);
  // A branch that the user has deleted, to start again, stays deleted.
  if (!onBranch && head !== undefined && head !== tip) await git.run("update-ref", `refs/heads/${record.branch}`, tip);
  if (agentMovedHead && !(await git.resolve("HEAD"))) await placeHead(git, record.branch, tip);
  const position = onBranch
    ? { branch: record.branch, tip }
    : { branch: await currentBranch(git), tip: await git.resolve("HEAD") };
  await setAsideEverything(await Workspace.open(repository, bus, position), record, landed, bus);
  // An ignore file that has just been set aside may have been hiding more.
  await setAsideEverything(await Workspace.open(repository, bus, position), { ...record, work: {} }, landed, bus);

  for (const folder of await leftWorktrees(repository)) {
    const slot = await openRepository(folder);
    const slotTip = record.work[slot.root]?.base ?? (await slot.git.resolve("HEAD"));
    await setAsideEverything(await Workspace.open(slot, bus, { branch: undefined, tip: slotTip }), record, landed, bus);
  }
  await removeWorktrees(repository);
  const agentCommits =
    record.defaultRef &&
    record.defaultRef !== `refs/heads/${record.branch}` &&
    (await undoAgentMoves(git, record.defaultRef, new SavedWork(git, record.feature)));
  if (agentCommits) bus.emit({ event: "work_set_aside", why: "overwritten", ref: agentCommits });
  clearFlightRecord(repository);
}

/** Where the feature branch belongs: past a commit that was checked and past the user's own, but not past the agent's. */
async function trustedTip(
  repository: Repository,
  record: FlightRecord,
  bus: EventBus,
): Promise<{ tip: string; landed?: string }> {
  const { git } = repository;
  const ref = `refs/heads/${record.branch}`;
  const head = await git.resolve(ref);
  if (head === undefined || head === record.tip) return { tip: record.tip };
  const reflog = await readReflog(git, ref);
  const since = reflog.findIndex(({ commit }) => commit === record.tip);
  const moves = since === -1 ? [{ commit: head, byAgent: true }] : reflog.slice(0, since);
  const first = moves.at(-1)?.commit ?? head;
  const storyId = readStoryCommit(await git.raw("cat-file", "commit", first))?.storyId;
  const landing = Object.values(record.work).find(
    (work) => work.landing && work.storyId === storyId && work.base === record.tip,
  );
  if (!landing?.tree) return { tip: moves.some(({ byAgent }) => byAgent) ? record.tip : head };

  const hasEvent = new History(journalPath(repository), record.feature).passedCommits.has(first);
  const differences = await git.changedPaths(landing.tree, first);
  // A hook changed the commit, and the kill came before its second check.
  if (!hasEvent && differences.some((path) => path !== record.backlogPath && !path.startsWith(`${PATHS.folder}/`)))
    return { tip: record.tip };
  if (!hasEvent) bus.emit({ event: "story_passed", story_id: landing.storyId, commit: first });
  return { tip: moves.slice(0, -1).some(({ byAgent }) => byAgent) ? first : head, landed: landing.storyId };
}

async function setAsideEverything(
  workspace: Workspace,
  record: FlightRecord,
  landed: string | undefined,
  bus: EventBus,
): Promise<void> {
  const inFlight = record.work[workspace.root];
  const work = inFlight?.storyId === landed ? undefined : inFlight;
  const found = await workspace.capture();
  for (const note of workspace.submoduleNotes.splice(0)) bus.warn(note);
  const story_id = work?.storyId;
  const differs = async (tree: string, from: string): Promise<boolean> =>
    (await workspace.git.changedPaths(from, tree)).length > 0;
  if (await differs(found, workspace.tip)) {
    bus.emit({ event: "work_set_aside", why: "killed", story_id, ref: await workspace.setAside(story_id ?? "killed") });
  }
  if (work?.tree && (work.landing || (work.tree !== found && (await differs(work.tree, work.base))))) {
    const ref = await workspace.savedWork.keep(work.storyId, work.tree, [work.base]);
    bus.emit({ event: "work_set_aside", why: work.landing ? "uncommitted" : "killed", story_id, ref, ...work.landing });
  }
  await workspace.restore(workspace.tip);
}
