import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import type { Command } from "../system/process.ts";

/** A command is a string, for a shell, only when it is a criterion's own `verify`. */
export type CriterionCheck = { gate: string } | { command: Command };

export interface CriterionPlan {
  /** From 1, in the story's order. */
  number: number;
  text: string;
  /** All must pass. */
  checks: CriterionCheck[];
  /** The checks do not prove all of it. */
  judged: boolean;
}

/** How each of a story's criteria will be proven. Runs nothing. */
export function planCriteria(story: Story, gates: Gates, _root: string): CriterionPlan[] {
  return story.acceptanceCriteria.map(({ text, verify }, index) => {
    const gate = Object.keys(gates).find((name) => gates[name] === verify);
    const checks = verify ? [gate ? { gate } : { command: verify }] : [];
    return { number: index + 1, text, checks, judged: !verify };
  });
}
