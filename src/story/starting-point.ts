import type { Story } from "../backlog/model.ts";
import type { StoryHistory } from "../journal/history.ts";
import type { AgentSummary, Verification } from "../journal/records.ts";
import { conflictRefusal } from "../verify/refusal.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { RetryContext } from "./prompt.ts";

/** Work that is ready for the checks. */
export interface HandedIn {
  account: AgentSummary;
  /** No change at all may pass, if every criterion is proven. */
  alreadyDone: boolean;
  /** From when the same work passed before. It spares the judge's fee. */
  verification?: Verification;
}

/** Where a story takes up. Any work that it tells of is in the slot already, and captured. */
export interface StartingPoint {
  retry?: RetryContext;
  /** Checked before any agent is paid. */
  handedIn?: HandedIn;
  attempts?: { made: number; last: number };
  /** The user has approved what the guards or `paths.askFirst` object to. */
  isApproved?: boolean;
  /** All since this commit is the user's own work. It is never held or set aside, and only a pass is recorded. */
  usersWorkSince?: string;
  /** Aborts when the user no longer wants the story. Its agent is then stopped, and its work does not land. */
  withdrawn?: AbortSignal;
}

const MENDED_BY_USER = {
  account: { summary: "The checks pass in a clean checkout now.", decisions: [] },
  alreadyDone: true,
};

/** Brings back what an earlier run left unfinished. */
export async function resumeFrom(
  story: Story,
  { work, stop, failure, isApproved }: StoryHistory,
  workspace: Workspace,
): Promise<StartingPoint> {
  // The user may have mended the clean checkout since, with `copy` or `setup`.
  if (story.addedBy === "checkout" && failure && stop === failure)
    return { handedIn: MENDED_BY_USER, retry: { hasEdits: false, keptAt: work?.ref } };
  if (!work || !(await workspace.git.resolve(work.ref))) return {};
  if (!isApproved && (work.why === "failed" || work.why === "killed"))
    return { retry: { hasEdits: false, keptAt: work.ref } };
  const conflicts = await workspace.apply(work.ref);
  const { account, verification } = work;
  const retry = { hasEdits: true, account: account ?? work.account_so_far };
  if (conflicts.length > 0) return { retry: { ...retry, refusal: conflictRefusal(conflicts) } };
  if (isApproved && account) return { handedIn: { account, verification, alreadyDone: true }, isApproved };
  const handedIn =
    account && work.why !== "question" ? { account, verification, alreadyDone: !!verification } : undefined;
  return { retry, handedIn };
}
