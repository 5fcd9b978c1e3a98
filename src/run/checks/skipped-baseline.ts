import { isDependencyManifest } from "../../project/detect.ts";
import type { StoryContext } from "../../story/context.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { ArcError } from "../../text/errors.ts";
import { type CheckResult, describeFailures } from "../../verify/checks/check.ts";
import { onTree } from "../../verify/evidence/other-trees.ts";

/** Before an agent is blamed for a red gate: if the base has passed only in an earlier run, the machine may have changed since. */
export async function stopIfBaseIsRed({ context, slot, base }: StoryRun): Promise<void> {
  const { checks } = context;
  if (!checks.isOnlyStored(base)) return;
  const { workspace, checker } = slot;
  const paths = await workspace.git.changedPaths(base, workspace.tree);
  // The work's dependencies may break the base, and only a worktree can be given the base's own again.
  if (slot.place === "checkout" && paths.some(isDependencyManifest)) return;
  const results = await onTree({ workspace, checker, base }, { paths }, async () => {
    await slot.prepareOrStop();
    return checker.runGates(checks.storyGateChecks(base));
  });
  const red = results.filter(({ passed }) => !passed);
  if (red.length > 0) throw noLongerPasses(context, red);
  checks.noteResults(base, results);
  await slot.prepare();
}

/** Forgets the stored passes too, so that the next run has a baseline. */
export function noLongerPasses({ passes }: Pick<StoryContext, "passes">, red: readonly CheckResult[]): ArcError {
  passes?.clear();
  return new ArcError(
    `The gates fail on code that passed them in an earlier run, so something other than the code has changed, and no story is to blame.\n\n${describeFailures(red)}\n\n` +
      "Mend that (are the dependencies installed?), then `arc run`. Work that was handed in is not paid for again.",
  );
}
