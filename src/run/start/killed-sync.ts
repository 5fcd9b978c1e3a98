import { withoutOwnFiles } from "../../context/diff.ts";
import type { FlightRecord } from "../../feature/in-flight.ts";
import type { Repository } from "../../git/repository.ts";
import { quitOperation, type RefMove } from "../../workspace/git-repairs.ts";

/** Forgets the merge that a killed sync had begun, which would otherwise pass for the user's. */
export async function quitKilledMerge(repository: Repository, { sync }: FlightRecord): Promise<void> {
  if (sync?.holdsMergeHead && (await repository.git.resolve("MERGE_HEAD")) === sync.commit)
    await quitOperation(repository);
}

/** A sync's commit that a hook has changed is as unchecked as an agent's, and is marked as one. */
export async function distrustChangedMerge(
  { git }: Repository,
  { sync, backlogPath }: FlightRecord,
  move: RefMove,
): Promise<RefMove> {
  if (!sync?.checkedTree || move.byUser) return move;
  const changed = await git.changedPaths(sync.checkedTree, move.commit, withoutOwnFiles(backlogPath));
  return changed.length > 0 ? { ...move, byAgent: true } : move;
}
