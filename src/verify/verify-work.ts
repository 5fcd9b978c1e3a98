import type { Story } from "../backlog/model.ts";
import type { Config, Gates } from "../config/schema.ts";
import type { Changes } from "../git/changes.ts";
import type { EventScope } from "../journal/events.ts";
import type { Proof, Verification } from "../journal/records.ts";
import { pathMatcher } from "../text/globs.ts";
import { mask } from "../text/secrets.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type Check, type CheckResult, commandText, describeResult } from "./check.ts";
import type { Checker } from "./checker.ts";
import { type CriterionPlan, planCriteria } from "./criteria.ts";
import { checksOf } from "./criterion-checks.ts";
import { judgeCriteria, type OpenCriterion } from "./judge.ts";
import type { CheckPolicy } from "./policy.ts";
import { proveRed } from "./red-proof.ts";
import { type Refusal, refuse } from "./refusal.ts";
import { screenChanges, touchedPaths } from "./screen.ts";

/** What the judge is told besides the story and the diff. */
export interface JudgeBrief {
  open: readonly OpenCriterion[];
  complaint: string;
  checks: string[];
  waivers: string[];
  outsideScope: string[];
}

/** A story's work as it stands in a workspace, and all that is needed to check it. */
export interface Work {
  story: Story;
  scope: EventScope;
  workspace: Workspace;
  checker: Checker;
  config: Config;
  base: string;
  changes: Changes;
  gates: Gates;
  policy: Pick<CheckPolicy, "deferred" | "guardedCommands">;
  approved: boolean;
  /** From when the same work passed before. The commands run again; the red proof and the judge are not paid for twice. */
  earlier?: Verification;
  isOwnFile(path: string): boolean;
  askJudge(brief: JudgeBrief): Promise<unknown>;
}

/** Checks work layer by layer, cheapest first, and stops at the first that fails: guards, gates, commands, red proof, judge. */
export async function verifyWork(work: Work): Promise<Verification | Refusal> {
  const { story, changes, config, gates } = work;
  const plans = planCriteria(story, gates, work.workspace.root);
  const criterionChecks = plans.flatMap((plan) => checksOf(plan, gates));
  const commands = [
    ...Object.values(gates),
    ...criterionChecks.map(({ command }) => command),
    ...work.policy.guardedCommands,
  ];
  const waivers = await screenChanges({
    story,
    changes,
    commands,
    gates,
    never: config.paths.never,
    approved: work.approved,
  });
  if (!Array.isArray(waivers)) return waivers;

  const { outcome: results } = await work.checker.thenCleanUp(() => runCommands(work, plans));
  if (!Array.isArray(results)) return results;
  const passedGates = Object.entries(gates).filter(([name]) =>
    results.some(({ check, passed }) => passed && check.name === name),
  );

  const skipsRedProof = work.earlier !== undefined || config.verify.redProof === "off";
  const redProof = skipsRedProof
    ? work.earlier?.redProof
    : await proveRed({ ...work, gates: Object.fromEntries(passedGates), criterionChecks });
  if (redProof === "passed_without_change" && config.verify.redProof === "require") {
    return refuse(
      "red_proof",
      "The new tests pass without the story's other changes, so they prove nothing. Make them exercise the new behaviour.",
    );
  }

  const outsideScope =
    story.files.length === 0 ? [] : touchedPaths(changes).filter((path) => !pathMatcher(story.files)(path));
  const checks = [...new Set(results.map(describeResult)), ...(redProof ? [RED_PROOF_NOTES[redProof]] : [])];
  const proofs = await proveCriteria(work, plans, results, { checks, waivers, outsideScope });
  if (!Array.isArray(proofs)) return proofs;
  return { proofs, gates: passedGates.map(([name]) => name), redProof, waivers, outsideScope };
}

const RED_PROOF_NOTES = {
  failed_without_change: "The new tests fail without the story's other changes.",
  passed_without_change: "The new tests pass even without the story's other changes.",
};

async function runCommands(
  { story, checker, gates, scope, policy }: Work,
  plans: readonly CriterionPlan[],
): Promise<CheckResult[] | Refusal> {
  const results = await checker.runGates(gates, scope, (name) => policy.deferred.has(name));
  const red = results.find(({ check, passed }) => !passed && !policy.deferred.has(check.name));
  if (red) return refuse("gate", `The gate ${describeResult(red)}.`, red.output);
  for (const plan of plans) {
    for (const check of checksOf(plan, gates)) {
      // A sentence may name a gate that is still allowed to be red. A `verify` must hold all the same.
      if (redGate([check], results) && !story.acceptanceCriteria[plan.number - 1]?.verify) continue;
      const result = await checker.runOnce(check, scope);
      if (!result.passed)
        return refuse("criterion", `"${plan.text}" does not hold: ${describeResult(result)}.`, result.output);
      results.push(result);
    }
  }
  return results;
}

function redGate(checks: readonly Check[], results: readonly CheckResult[]): string | undefined {
  return checks.find(({ name }) => results.some(({ check, passed }) => !passed && check.name === name))?.name;
}

async function proveCriteria(
  work: Work,
  plans: readonly CriterionPlan[],
  results: readonly CheckResult[],
  brief: Omit<JudgeBrief, "open" | "complaint">,
): Promise<Proof[] | Refusal> {
  const known = (plan: CriterionPlan): Proof | undefined => {
    const criterion = plan.text;
    const red = redGate(checksOf(plan, work.gates), results);
    if (red) return { criterion, proof: "unverified", evidence: `The gate ${red} was red before, and still is` };
    if (!plan.judged)
      return {
        criterion,
        proof: "command",
        evidence: checksOf(plan, work.gates)
          .map(({ command }) => commandText(command))
          .join(" && "),
      };
    return work.earlier?.proofs.find((proof) => mask(proof.criterion) === mask(criterion) && proof.proof !== "command");
  };
  const open = work.config.verify.judge
    ? plans.filter((plan) => !known(plan)).map(({ number, text }) => ({ number, text }))
    : [];
  const scope = { root: work.workspace.root, changes: work.changes, isOwnFile: work.isOwnFile };
  const judged =
    open.length === 0
      ? new Map<number, Proof>()
      : await judgeCriteria(open, (asked, complaint) => work.askJudge({ ...brief, open: asked, complaint }), scope);
  if (!(judged instanceof Map)) return judged;
  return plans.map(
    (plan) =>
      known(plan) ??
      judged.get(plan.number) ?? { criterion: plan.text, proof: "unverified", evidence: "verify.judge is off" },
  );
}
