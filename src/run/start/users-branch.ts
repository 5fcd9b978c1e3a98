import { readWorktreeNote } from "../../feature/beside/note.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import type { Repository } from "../../git/repository.ts";
import type { RunRequest } from "./preflight.ts";

/** Whether a command would switch the checkout to the branch of a feature that was built in a worktree, as it would once that is merged. */
export async function wouldLeaveUsersBranch(checkout: Repository, request: RunRequest): Promise<boolean> {
  const note = readWorktreeNote(checkout);
  if (!note) return false;
  const { opened, branch } = await peekAtFeature(checkout, request);
  return opened.document.backlog.branchName === note.feature && !branch.isCurrent;
}
