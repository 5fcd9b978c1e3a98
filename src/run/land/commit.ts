import type { FeatureBranch } from "../../feature/branch.ts";
import { type Candidate, examine } from "../../story/examine.ts";
import { largeFileWarnings } from "../../story/large-files.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { knownFailuresText, withoutMended } from "../../verify/checks/known-failures.ts";
import type { Refusal } from "../../verify/refusal.ts";
import type { Queued } from "../../verify/work.ts";

/** Makes work that has passed on the branch's tip the next commit. A hook may still refuse it. */
export async function commitWork(
  branch: FeatureBranch,
  storyRun: StoryRun,
  work: Candidate,
  queued: Queued,
): Promise<Refusal | undefined> {
  const { story, slot, context } = storyRun;
  const { workspace, checker } = slot;
  const { bus, checks } = context;
  const left = checks.known && withoutMended(checks.known, work.gateResults);
  const records: Record<string, string> =
    left && left !== checks.known ? { [branch.feature.paths.knownFailures]: knownFailuresText(left) } : {};
  const recheck = (): Promise<Candidate | Refusal> => {
    queued.noteAmended();
    return examine(storyRun, { ...work, alreadyDone: true }, { isFinal: true, queued });
  };
  const catchUp = (tip: string): Promise<boolean> => storyRun.trial.stayOn(tip);
  // While the code is the same, so are the decisions behind it.
  const superseded = work.changes.files.length > 0 ? storyRun.rework?.openDecisions : undefined;
  const refusal = await branch.addStoryCommit({
    story,
    workspace,
    checker,
    work,
    records,
    recheck,
    catchUp,
    superseded,
  });
  if (refusal) return refusal;
  for (const warning of largeFileWarnings(work.changes)) bus.warn(warning, story.id);
  for (const warning of checks.emptyGateWarnings(work.gateResults)) bus.warn(warning);
  if (checks.noteLanded(story, storyRun.gates, work.gateResults, workspace))
    bus.emit({ event: "gates_fixed", gates: storyRun.gates });
  return undefined;
}
