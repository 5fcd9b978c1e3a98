import { idsAfter, isAddedByUser, isOpen, type Story } from "../../backlog/model.ts";
import type { Fix } from "../../feature/fix-stories.ts";
import type { History } from "../../journal/history.ts";
import { runRounds } from "../../run/rounds.ts";
import type { Run } from "../../run/run.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { EXIT, type ExitCode } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";

/** One batch of work on a pull request. */
export interface Round {
  /** Each has its request's key in `pullRequest`. */
  fixes: Fix[];
  /** The ids that ARC has named on the pull request, whether or not this backlog has them. */
  namedIds: readonly string[];
  /** The ids of the stories whose requests no longer stand. They are skipped. */
  withdrawn: readonly string[];
  /** The keys of the requests whose stories are in the backlog already, and are to run. */
  resumed: ReadonlySet<string>;
}

/** Adds the fixes to the backlog, and runs them with what the user has ordered. The feature's other stories stay as they are. */
export async function runRound(
  run: Run,
  request: RunRequest,
  { fixes, namedIds, withdrawn, resumed }: Round,
): Promise<ExitCode> {
  const { branch, feature, orders, history, bus } = run;
  await orders.take();
  const ids = feature.stories.filter((story) => isOpen(story) && withdrawn.includes(story.id)).map(({ id }) => id);
  if (ids.length > 0) {
    const { bytes } = ids.reduce((document, id) => document.withSkipped(id, true), feature.document);
    await branch.commitOwnFile(feature.backlogPath, bytes, `Skip ${shortList(ids)}, no longer asked for`);
    for (const story_id of ids) bus.emit({ event: "story_skipped", story_id, skipped: true });
  }
  const idAt = idsAfter([...feature.stories, ...namedIds.map((id) => ({ id }))], "FIX");
  const numbered = fixes.map((fix, index) => ({ ...fix, id: idAt(index) }));
  const added = fixes.length > 0 ? await branch.addFixStories("pull request", numbered) : [];
  if (added.length > 0) bus.emit({ event: "stories_added", story_ids: added });
  const isDue = (story: Story): boolean =>
    added.includes(story.id) || resumed.has(story.pullRequest?.key ?? "") || isOrdered(story, history);
  const stories = feature.stories.filter((story) => isOpen(story) && isDue(story)).map(({ id }) => id);
  return stories.length > 0 ? runRounds(run, { ...request, stories }) : EXIT.ok;
}

/** Whether an open story is to run for the user's sake, or to mend other fixes. */
export function isOrdered(story: Story, history: History): boolean {
  const { stop, hasNewHint = false, isApproved = false, answers } = history.story(story.id);
  if (!isOpen(story) || (stop && !(stop.event === "story_failed" && hasNewHint))) return false;
  if (story.feedback.length > 0) return true;
  if (story.pullRequest) return hasNewHint || isApproved || answers.length > 0;
  return story.addedBy !== undefined || isAddedByUser(story);
}
