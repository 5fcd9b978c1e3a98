import { ArcError, EXIT, type ExitCode } from "../system/errors.ts";
import { shellWord } from "../system/text.ts";
import { examine } from "./attempt.ts";
import type { Cycle } from "./context.ts";
import { land } from "./landing.ts";
import { findStory } from "./preflight.ts";
import { conflictRefusal, takeTurn } from "./story.ts";

/** Lands work that waits for approval, or that only a guard refused. The other checks still decide, and no implementer is called. */
export async function approveStory(cycle: Cycle, id: string): Promise<ExitCode> {
  const { feature, history, main } = cycle;
  const story = findStory(feature.stories, id, feature.backlogPath);
  if (story.passes) throw new ArcError(`${id} has passed already.`);
  const { stop, work } = history.story(id);
  // Work that was cut short counts too: an earlier approval may have met a commit that git refused.
  const wasCutShort = stop === undefined && work?.why === "uncommitted";
  const isApprovable =
    stop?.event === "story_waiting" ? stop.waits_for === "approval" : stop?.layer === "guard" || wasCutShort;
  if (!isApprovable || !work?.account) {
    const way =
      stop?.event === "story_waiting"
        ? `It asked a question: arc answer ${shellWord(id)} TEXT`
        : "`arc status` shows the ways on.";
    throw new ArcError(`${id} has no work that waits for approval, or that only a guard refused. ${way}`);
  }
  const { ref, account, verification } = work;
  const outcome = await takeTurn(cycle, main, story, async (job) => {
    job.approved = true;
    const conflicts = await main.workspace.apply(ref);
    if (conflicts.length > 0) return conflictRefusal(conflicts);
    const result = await examine(job, { account, alreadyDone: true }, verification);
    return result.kind === "refused" ? result : ((await land(cycle, job, result)) ?? { kind: "passed" });
  });
  return outcome.kind === "passed" ? EXIT.ok : EXIT.failed;
}
