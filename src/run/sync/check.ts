import { isOpen } from "../../backlog/model.ts";
import { loadConfig } from "../../config/load.ts";
import { isDependencyManifest } from "../../project/detect.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { type Check, type CheckResult, describeResult, isEndGate } from "../../verify/checks/check.ts";
import { CheckPolicy } from "../../verify/checks/policy.ts";
import { namesGate } from "../../verify/commands/run-commands.ts";
import { planCriteria } from "../../verify/criteria.ts";
import { ownChecksOf } from "../../verify/criterion-checks.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import { isDismissed } from "../checks/end-gates.ts";
import { stopIfNoStoryCanMend } from "../checks/protected.ts";
import type { Run } from "../run.ts";
import { findGates } from "../start/preflight.ts";
import type { Merge } from "./merge.ts";

/** A merge whose captured files have passed. */
export interface CheckedMerge {
  kind: "checked";
  gates: CheckResult[];
}

/** The gates as the merged files name them, since the base may have changed them. Call it before any agent has worked. */
export async function policyAfterMerge({ main, checks, feature }: Run, merge: Merge): Promise<CheckPolicy> {
  const { repository, root } = main.workspace;
  try {
    const config = loadConfig(root);
    const canDetect = !merge.conflicts.some(({ path }) => isDependencyManifest(path));
    const gates = config.gates ?? (canDetect ? await findGates(repository, config, feature.backlogPath) : checks.gates);
    return new CheckPolicy({ ...config, gates }, merge.backlog.stories, root, checks.known);
  } catch (error) {
    if (!(error instanceof ArcError)) throw error;
    throw new ArcError(
      `With ${merge.upstream.name} merged, ARC could not run, so the branch is as it was.\n${error.message}`,
      EXIT.failed,
    );
  }
}

/** Runs `setup` if a manifest has changed, then the gates, and the criterion commands of the stories that have passed. */
export async function checkMerge(
  run: Run,
  { backlog: { stories } }: Merge,
  policy: CheckPolicy,
): Promise<CheckedMerge | Refusal> {
  const { main, passes } = run;
  const { checker, workspace, place } = main;
  const criteria = stories
    .filter((story) => story.passes)
    .flatMap((story) => planCriteria(story, policy.gates, workspace.root).map((plan) => ({ id: story.id, plan })));
  // An end gate may be red until the last story is done, unless a story has been proven by it.
  const isDue = (gate: Check): boolean =>
    !isEndGate(gate) ||
    criteria.some(({ plan }) => plan.isVerify && namesGate(plan, gate)) ||
    (!stories.some(isOpen) && !isDismissed(stories, gate));
  const runAll = async (): Promise<CheckedMerge | Refusal> => {
    const gates: CheckResult[] = [];
    for (const gate of policy.gateChecks().filter(isDue)) {
      const result = await checker.run(gate);
      stopIfNoStoryCanMend(run, [result]);
      if (!result.passed) return refuse("gate", `The gate ${describeResult(result)}.`, result.output);
      gates.push(result);
    }
    const leftovers = await workspace.untrackedFiles();
    const results = [...gates];
    for (const { id, plan } of criteria) {
      for (const check of ownChecksOf(plan)) {
        const result = await checker.run(check);
        if (!result.passed)
          return refuse(
            "criterion",
            `"${plan.text}" of ${id} no longer holds: ${describeResult(result)}.`,
            result.output,
          );
        results.push(result);
      }
    }
    passes.save(place, workspace.tree, { results, leftovers, rewritten: [] });
    return { kind: "checked", gates };
  };
  return (await main.install()) ?? (await checker.thenCleanUp(runAll)).outcome;
}
