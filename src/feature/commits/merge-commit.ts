import { setSecondParent } from "../../git/merge.ts";
import type { Refusal } from "../../verify/refusal.ts";
import type { Committer } from "../../workspace/commit.ts";
import type { InFlight } from "../in-flight.ts";
import { type CheckedCommit, commitStory } from "./story-commit.ts";

/** A checked merge, captured in the branch's own workspace. */
export interface MergeCommit<Work> extends Omit<CheckedCommit<Work>, "records"> {
  secondParent: string;
  work: Work;
}

/** Commits a merge as a story is committed: with the user's hooks, whose changes are checked again. */
export function commitMerge<Work extends { kind: "checked" }>(
  committer: Committer,
  inFlight: InFlight,
  { secondParent, work, ...request }: MergeCommit<Work>,
): Promise<Refusal | undefined> {
  const merging: Committer = {
    ...committer,
    commit(repository, commit) {
      inFlight.noteSync({ commit: secondParent, holdsMergeHead: true, checkedTree: request.workspace.tree });
      setSecondParent(repository, secondParent);
      return committer.commit(repository, commit);
    },
  };
  return commitStory(merging, { ...request, records: {} }, work);
}
