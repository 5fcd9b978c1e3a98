import { withoutOwnFiles } from "../../context/diff.ts";
import { commitBeforeStories } from "../../feature/commits/commit-message.ts";
import type { Slot } from "../../story/slot.ts";
import type { Check, CheckResult } from "../../verify/checks/check.ts";
import { runGatesOnBase } from "../../verify/evidence/other-trees.ts";
import type { Run } from "../run.ts";

/** What the gates give in a slot on the commit before the feature's stories. Undefined when its code is the tip's. */
export async function gatesBeforeStories(
  { branch, checks }: Pick<Run, "branch" | "checks">,
  { workspace, checker }: Slot,
  gates: readonly Check[],
): Promise<CheckResult[] | undefined> {
  const base = await commitBeforeStories(workspace.git, branch.tip, branch.feature);
  const paths = await workspace.git.changedPaths(base, branch.tip, withoutOwnFiles(branch.feature.backlogPath));
  return paths.length > 0 ? runGatesOnBase({ workspace, checker, base }, paths, checks.atFirst(gates)) : undefined;
}
