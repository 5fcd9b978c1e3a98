import type { FeatureBranch } from "../feature/branch.ts";
import type { CheckedWork } from "../feature/story-commit.ts";
import { PATHS } from "../os/layout.ts";
import { type Candidate, examine } from "../story/examine.ts";
import { largeFileWarnings } from "../story/large-files.ts";
import type { Steps } from "../story/run-story.ts";
import type { StoryRun } from "../story/story-run.ts";
import { knownFailuresText, withoutMended } from "../verify/checks/known-failures.ts";
import { conflictRefusal, type Refusal, refuse } from "../verify/refusal.ts";
import { commitTree } from "../workspace/saved-work.ts";

/** The `land` step of a run: checked work becomes the feature branch's next commit. */
export function landOn(branch: FeatureBranch): Steps["land"] {
  return (storyRun, work) => land(branch, storyRun, work);
}

async function land(branch: FeatureBranch, storyRun: StoryRun, work: Candidate): Promise<Refusal | undefined> {
  const { story, slot, context } = storyRun;
  const { workspace, checker } = slot;
  const recheck = (): Promise<Candidate | Refusal> => examine(storyRun, { ...work, alreadyDone: true });
  const rebase = async (tip: string): Promise<Candidate | Refusal> => {
    const conflicts = await moveWork(storyRun, tip);
    if (conflicts.length > 0) return conflictRefusal(conflicts);
    const result = (await slot.prepare()) ?? (await recheck());
    return result.kind === "refused" ? failsWithOthers(result) : result;
  };
  const records = ({ gateResults }: CheckedWork): Record<string, string> => {
    const { known } = context.checks;
    const left = known && withoutMended(known, gateResults);
    return left && left !== known ? { [PATHS.knownFailures]: knownFailuresText(left) } : {};
  };
  const landed = await branch.addStoryCommit({ story, workspace, checker, work, records, recheck, rebase });
  if (landed.kind === "refused") return landed;
  for (const warning of largeFileWarnings(work.changes)) context.bus.warn(warning, story.id);
  for (const warning of context.checks.emptyGateWarnings(landed.gateResults)) context.bus.warn(warning);
  if (context.checks.noteLanded(story, storyRun.gates, landed.gateResults, workspace))
    context.bus.emit({ event: "gates_fixed", gates: storyRun.gates });
  return undefined;
}

/** Gives the paths that conflict. */
async function moveWork(storyRun: StoryRun, tip: string): Promise<string[]> {
  const { workspace } = storyRun.slot;
  const work = await commitTree(workspace.git, workspace.tree, [workspace.tip], "Work");
  return storyRun.whileMoving(async () => {
    await workspace.moveTo(tip);
    return workspace.apply(work);
  });
}

function failsWithOthers({ reason, detail }: Refusal): Refusal {
  return refuse(
    "merge",
    `The work passed alone, but not with the stories that landed meanwhile, which the working tree now holds. ${reason}`,
    detail,
  );
}
