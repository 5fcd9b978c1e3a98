import { isOpen, type Story } from "../backlog/model.ts";
import { withoutOwnFiles } from "../context/diff.ts";
import type { Git } from "../git/git.ts";
import type { ReviewHistory } from "../journal/history.ts";
import { type Finding, type Severity, severitySchema } from "../journal/records.ts";
import { forkPoint } from "../workspace/branch.ts";
import { featureCommits } from "./commits/commit-message.ts";
import { withSyncedChanges } from "./commits/syncs.ts";
import { fingerprintOf } from "./fingerprint.ts";

/** The change that a review covers. */
export interface ReviewScope {
  from: string;
  /** The feature began before the history that this clone has. */
  isCutOff: boolean;
  /** The same for the same change, whatever was rebased. Undefined when there is none. */
  fingerprint: string | undefined;
}

export type ReviewState = "none" | "unfinished" | "outdated" | "clean" | "findings";

/** From the merge base with `base`. On the default branch itself, or without one, from the feature's first commit. */
export async function reviewScope(
  git: Git,
  tip: string,
  base: string | undefined,
  feature: string,
  backlogPath: string,
): Promise<ReviewScope> {
  const mergeBase = base === undefined ? undefined : await forkPoint(git, base, tip);
  const first = mergeBase ? undefined : (await featureCommits(git, tip, feature)).at(-1);
  const start = mergeBase ?? (first && (await git.resolve(`${first.commit}^`)));
  const begun = start ?? first?.commit;
  const from = begun ? await withSyncedChanges(git, begun, tip, backlogPath) : tip;
  const fingerprint = await fingerprintOf(git, from, tip, withoutOwnFiles(backlogPath));
  return { from, isCutOff: first !== undefined && start === undefined, fingerprint };
}

export function seriousFindings(findings: readonly Finding[], minSeverity: Severity): Finding[] {
  const rank = (severity: Severity): number => severitySchema.options.indexOf(severity);
  return findings.filter(({ severity }) => rank(severity) >= rank(minSeverity));
}

export function reviewState(
  { last, fixIds, failed }: ReviewHistory,
  fingerprint: string | undefined,
  stories: readonly Story[],
  minSeverity: Severity,
): ReviewState {
  if (!last || last.fingerprint !== fingerprint) return failed ? "unfinished" : last ? "outdated" : "none";
  // Fixes that changed nothing were either proven to hold already, or skipped by the user.
  // But if a regression had to be mended since, the change is the same because they were undone.
  const firstFix = stories.findIndex(({ id }) => fixIds?.includes(id));
  const wasUndone = firstFix >= 0 && stories.slice(firstFix).some(({ addedBy }) => addedBy === "regression");
  const isAnswered =
    fixIds !== undefined && !wasUndone && !stories.some((story) => fixIds.includes(story.id) && isOpen(story));
  return isAnswered || seriousFindings(last.details, minSeverity).length === 0 ? "clean" : "findings";
}
