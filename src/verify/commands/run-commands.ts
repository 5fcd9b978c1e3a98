import { type Check, type CheckResult, describeResult, isEndGate } from "../checks/check.ts";
import type { Checker } from "../checks/checker.ts";
import { isStillRed } from "../conclude.ts";
import { type CriterionPlan, planCriteria } from "../criteria.ts";
import { ownChecksOf } from "../criterion-checks.ts";
import { type Refusal, refuse } from "../refusal.ts";
import type { Ran, Work } from "../work.ts";
import { failureDetail } from "./failure-detail.ts";
import { type Amended, runGatesOnWork } from "./gates.ts";

interface Commands {
  gates: Check[];
  criteria: { plan: CriterionPlan; own: Check[] }[];
}

/** Runs the story's commands in its slot, unless this code has passed them there before, and takes back what they wrote. */
export async function runCommandsOnce(work: Work): Promise<(Ran & { stale: string[] }) | Refusal | Amended> {
  const { checker, workspace, passes, place, policy } = work;
  const commands = commandsOf(work);
  const own = commands.criteria.flatMap((criterion) => criterion.own);
  const all = [...commands.gates, ...own];
  const stored = work.isResumed
    ? await passes?.findForCode(place, workspace.tree, all)
    : passes?.find(place, workspace.tree, all);
  if (stored) checker.adopt(stored.results);
  const { outcome: ran, leftovers, rewritten } = await checker.thenCleanUp(() => runCommands(work, checker, commands));
  if ("kind" in ran) return ran;
  // What a criterion's own command wrote may be a file that a later story is to add.
  const byProducts = new Set([...policy.byProducts, ...(own.length === 0 ? leftovers : [])]);
  const results = [...ran.gates, ...ran.criteria.flatMap((criterion) => criterion.results)];
  if (!stored) passes?.save(place, workspace.tree, { results, leftovers: [...byProducts], rewritten });
  return { ...ran, stale: stored?.rewritten ?? rewritten };
}

/** Runs the gates, and then the story's criterion commands. */
export async function runCommands(
  work: Work,
  checker: Checker,
  { gates, criteria }: Commands = commandsOf(work),
): Promise<Ran | Refusal | Amended> {
  const gateResults = await runGatesOnWork(work, checker, gates);
  if ("kind" in gateResults) return gateResults;
  // An end gate has no results on the base to compare with, so it counts as the criterion's own command.
  const ran: Ran = { gates: gateResults.filter(({ check }) => !isEndGate(check)), criteria: [] };
  for (const { plan, own } of criteria) {
    const refusal = async (result: CheckResult): Promise<Refusal> =>
      refuse(
        "criterion",
        `"${plan.text}" does not hold: ${describeResult(result)}.`,
        await failureDetail(work, result),
      );
    const results = (plan.isVerify ? gateResults : ran.gates).filter(({ check }) => namesGate(plan, check));
    // A sentence may name a gate that is still allowed to be red. A `verify` must hold all the same.
    const red = plan.isVerify && results.find((gate) => isStillRed(gate, work.policy));
    if (red) return refusal(red);
    for (const check of own) {
      const result = await checker.runOnce(check, work.scope);
      if (!result.passed) return refusal(result);
      results.push(result);
    }
    ran.criteria.push({ plan, results });
  }
  return ran;
}

/** An end gate is among them only where a `verify` asks for it. A sentence never does. */
function commandsOf({ story, gates, policy, base, workspace }: Work): Commands {
  const plans = planCriteria(story, gates, workspace.root);
  const isDue = (gate: Check): boolean =>
    !isEndGate(gate) || plans.some((plan) => plan.isVerify && namesGate(plan, gate));
  return {
    gates: policy.gateChecks(base, gates).filter(isDue),
    criteria: plans.map((plan) => ({ plan, own: ownChecksOf(plan) })),
  };
}

export function namesGate({ checks }: CriterionPlan, { name }: Check): boolean {
  return checks.some((check) => "gate" in check && check.gate === name);
}
