import type { Gates } from "../config/schema.ts";
import type { Check } from "./checks/check.ts";
import type { CriterionPlan } from "./criteria.ts";

/** The commands that decide a criterion, with each gate that it names resolved. */
export function checksOf({ number, checks }: CriterionPlan, gates: Gates): Check[] {
  return checks.map((check) =>
    "gate" in check
      ? { name: check.gate, command: gates[check.gate] ?? "false" }
      : { name: `criterion ${number}`, command: check.command, needsTests: true },
  );
}

/** Those of them that are no gates. */
export function ownChecksOf(plan: CriterionPlan): Check[] {
  return checksOf({ ...plan, checks: plan.checks.filter((check) => "command" in check) }, {});
}
