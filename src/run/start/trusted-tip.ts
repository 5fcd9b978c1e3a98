import { withoutOwnFiles } from "../../context/diff.ts";
import { readRevertCommit, readStoryCommit } from "../../feature/commits/commit-message.ts";
import type { FlightRecord, WorkInFlight } from "../../feature/in-flight.ts";
import { amendFlightRecord } from "../../feature/in-flight.ts";
import type { Repository } from "../../git/repository.ts";
import { withPathsFrom } from "../../git/trees.ts";
import type { EventBus } from "../../journal/bus.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { ArcError } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import type { RefMove } from "../../workspace/git-repairs.ts";
import { readReflog } from "../../workspace/git-repairs.ts";
import { distrustChangedMerge } from "./killed-sync.ts";

type Landing = Pick<WorkInFlight, "storyId" | "tree">;

interface TrustedTip {
  tip: string;
  /** The story whose checked commit was made just before the kill. */
  landed?: { storyId: string; commit: string };
}

/** Where the feature branch belongs after a kill: past a commit that was checked and past the user's own, but not past the agent's. */
export async function trustedTip(repository: Repository, record: FlightRecord, bus: EventBus): Promise<TrustedTip> {
  const { git } = repository;
  const ref = `refs/heads/${record.branch}`;
  const head = await git.resolve(ref);
  if (head === undefined || head === record.tip) return { tip: record.tip };
  const reflog = await readReflog(git, ref);
  const since = reflog.findIndex(({ commit }) => commit === record.tip);
  // No agent works on the branch beside slots. Elsewhere, without a reflog, nothing shows whose the commits are.
  if (since === -1) return { tip: record.checkout === "shared" ? head : record.tip };
  const [oldest, ...later] = reflog.slice(0, since).toReversed();
  if (!oldest) return { tip: record.tip };
  const first = await distrustChangedMerge(repository, record, oldest);

  const landing = landingOf(record, await git.raw("cat-file", "commit", first.commit));
  const hasLanded = landing !== undefined && (await isCheckedCommit(repository, record, landing, first.commit, bus));
  const landed = hasLanded ? { storyId: landing.storyId, commit: first.commit } : undefined;
  const moves = landing ? later : [first, ...later];
  if (!moves.some(({ byAgent }) => byAgent) && (hasLanded || !landing)) return { tip: head, landed };
  if (moves.some(({ byUser, message }) => byUser && !message.startsWith("commit: "))) {
    // Only the user can tell what is left of them. The next run takes the branch as they have then left it.
    amendFlightRecord(repository, { ...record, tip: head });
    const unchecked = [first, ...later].filter((move) => move.byAgent || (move === first && landing && !hasLanded));
    throw new ArcError(
      `The killed run left commits on ${record.branch} that ARC has not checked (${shortList(unchecked.map(({ commit }) => commit.slice(0, 7)))}), and you have merged, rebased or reset since.\n` +
        "ARC leaves the branch as it is. Take out what is left of those commits, then run the same command again.",
    );
  }
  return { tip: await replayUsersCommits(repository, landed?.commit ?? record.tip, moves, bus), landed };
}

/** The checked work that a commit with this message was to hold, if any. */
function landingOf({ work, revert, tip }: FlightRecord, message: string): Landing | undefined {
  if (revert && revert.storyId === readRevertCommit(message)?.storyId) return revert;
  const storyId = readStoryCommit(message)?.storyId;
  return Object.values(work).find((each) => each.landing && each.storyId === storyId && each.base === tip);
}

/** Not if a hook changed it, and the kill came before its second check. Writes the event that the kill kept from being written. */
async function isCheckedCommit(
  repository: Repository,
  record: FlightRecord,
  work: Landing,
  commit: string,
  bus: EventBus,
): Promise<boolean> {
  if (new History(journalPath(repository), record.feature).passedCommits.has(commit)) return true;
  const changed =
    work.tree && (await repository.git.changedPaths(work.tree, commit, withoutOwnFiles(record.backlogPath)));
  if (!changed || changed.length > 0) return false;
  bus.emit({ event: work === record.revert ? "story_reverted" : "story_passed", story_id: work.storyId, commit });
  return true;
}

/** Makes the user's commits again on `base`, without the agent's that they were on top of. Each keeps its files as it had them. */
async function replayUsersCommits(
  repository: Repository,
  base: string,
  moves: readonly RefMove[],
  bus: EventBus,
): Promise<string> {
  const { git } = repository;
  let tip = base;
  for (const { commit, byUser } of moves) {
    if (!byUser) continue;
    const [parent = base] = (await git.run("log", "-1", "--no-show-signature", "--format=%P", commit)).split(" ");
    if (parent === tip) {
      tip = commit;
      continue;
    }
    const tree = await withPathsFrom(repository, tip, commit, await git.changedPaths(parent, commit));
    const [name = "", email = "", date = "", input] = (
      await git.raw("log", "-1", "--no-show-signature", "--format=%an%x00%ae%x00%aI%x00%B", commit)
    ).split("\0");
    const env = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: date };
    tip = await git.with({ env, input }).run("commit-tree", "-p", tip, `${tree}^{tree}`);
    bus.warn(
      `Your commit ${commit.slice(0, 7)} was on top of one that ARC had not checked. It stays on the branch without that, as ${tip.slice(0, 7)}.`,
    );
  }
  return tip;
}
