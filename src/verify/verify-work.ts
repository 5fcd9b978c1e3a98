import type { Verification } from "../journal/records.ts";
import { pathMatcher } from "../text/globs.ts";
import { type CheckResult, describeResult } from "./checks/check.ts";
import type { Checker } from "./checks/checker.ts";
import { conclude, isStillRed } from "./conclude.ts";
import { planCriteria } from "./criteria.ts";
import { checksOf } from "./criterion-checks.ts";
import { gatherEvidence } from "./evidence/gather.ts";
import { rebuild } from "./evidence/other-trees.ts";
import { dropPythonCache } from "./evidence/stale-output.ts";
import { type Refusal, refuse } from "./refusal.ts";
import { screenChanges, touchedPaths } from "./screen.ts";
import type { Ran, Work } from "./work.ts";

export interface Verified {
  verification: Verification;
  gateResults: CheckResult[];
}

/** Checks work layer by layer, cheapest first, and stops at the first that fails: guards, gates, commands, other trees, judge. */
export async function verifyWork(work: Work): Promise<Verified | Refusal> {
  const { story, changes, config, gates, policy, approved } = work;
  const plans = planCriteria(story, gates, work.workspace.root);
  const commands = [
    ...Object.values(gates),
    ...plans.flatMap((plan) => checksOf(plan, gates)).map(({ command }) => command),
    ...policy.guardedCommands,
  ];
  const screened = await screenChanges({ story, changes, commands, gates, never: config.paths.never, approved });
  if ("kind" in screened) return screened;

  dropPythonCache(work.workspace.root, touchedPaths(changes));
  const { outcome: ran } = await work.checker.thenCleanUp(() => runCommands(work, work.checker));
  if ("kind" in ran) return ran;
  const evidence = (await work.checkCleanly?.()) ?? (await gatherEvidence(work, ran));
  await rebuild(work, ran.gates);
  if ("kind" in evidence) return evidence;

  const outsideScope =
    story.files.length === 0 ? [] : touchedPaths(changes).filter((path) => !pathMatcher(story.files)(path));
  const verification = await conclude(work, ran, { ...screened, evidence, outsideScope });
  return "kind" in verification ? verification : { verification, gateResults: ran.gates };
}

/** Runs the gates, and then the story's criterion commands. */
export async function runCommands(
  { story, gates, scope, policy, base, workspace }: Work,
  checker: Checker,
): Promise<Ran | Refusal> {
  const isTolerated = (name: string): boolean => policy.toleratesWhole(name, base);
  const ran: Ran = { gates: await checker.runGates(policy.gateChecks(base, gates), scope, isTolerated), criteria: [] };
  const red = ran.gates.find(({ check, passed }) => !passed && !isTolerated(check.name));
  if (red) return refuse("gate", `The gate ${describeResult(red)}.`, red.output);
  for (const plan of planCriteria(story, gates, workspace.root)) {
    const results: CheckResult[] = [];
    for (const check of checksOf(plan, gates)) {
      const gate = ran.gates.find((each) => each.check.name === check.name);
      const result = gate ?? (await checker.runOnce(check, scope));
      // A sentence may name a gate that is still allowed to be red. A `verify` must hold all the same.
      const holds = gate ? !(isStillRed(gate, policy) && plan.isVerify) : result.passed;
      if (!holds) return refuse("criterion", `"${plan.text}" does not hold: ${describeResult(result)}.`, result.output);
      results.push(result);
    }
    ran.criteria.push({ plan, results });
  }
  return ran;
}
