import type { Git } from "../../git/git.ts";
import { readRevertCommit, readStoryCommit, type StoryRecord } from "./commit-message.ts";

export interface StandingCommit extends StoryRecord {
  commit: string;
  /** Undefined where a shallow clone ends. */
  parent: string | undefined;
}

const GIT_REVERT = "This reverts commit ";

/** A story's commits that neither `arc revert` nor git has taken back, newest first. */
export async function standingCommits(git: Git, tip: string, feature: string, id: string): Promise<StandingCommit[]> {
  const marks = [`Arc-Story: ${id}`, `Arc-Revert: ${id}`, GIT_REVERT].map((mark) => `--grep=${mark}`);
  const log = ["log", "-z", "--topo-order", "--no-show-signature", "--format=%H %P%n%B", "--fixed-strings"];
  const standing: StandingCommit[] = [];
  const undone = new Set<string | undefined>();
  for (const entry of await git.list(...log, ...marks, tip, "--")) {
    const [commit = "", parent] = entry.slice(0, entry.indexOf("\n")).trim().split(" ");
    if (undone.has(commit)) continue;
    const revert = readRevertCommit(entry);
    if (revert?.storyId === id && revert.feature === feature) break;
    const record = readStoryCommit(entry);
    if (record?.storyId === id && record.feature === feature) standing.push({ ...record, commit, parent });
    for (const [, other] of entry.matchAll(new RegExp(`^${GIT_REVERT}([0-9a-f]+)`, "gm"))) undone.add(other);
  }
  return standing;
}
