import type { Story } from "../../backlog/model.ts";
import type { Gates } from "../../config/schema.ts";
import { oneLine, shortList } from "../../text/format.ts";
import { commandText } from "../../verify/checks/check.ts";
import { planCriteria } from "../../verify/criteria.ts";
import { checksOf, ownChecksOf } from "../../verify/criterion-checks.ts";

/** A warning for each command that is to prove several stories. "The tests pass" claims no such thing, so it is passed over. */
export function sharedCommandWarnings(stories: readonly Story[], gates: Gates, root: string): string[] {
  const proves = new Map<string, Set<string>>();
  for (const story of stories) {
    const checks = planCriteria(story, gates, root).flatMap((plan) =>
      plan.isVerify ? checksOf(plan, gates) : ownChecksOf(plan),
    );
    for (const command of checks.map((check) => oneLine(commandText(check.command))))
      proves.set(command, (proves.get(command) ?? new Set<string>()).add(story.id));
  }
  return [...proves]
    .filter(([, ids]) => ids.size > 1)
    .map(
      ([command, ids]) =>
        `${oneLine(shortList([...ids], 10))} are proven by the same command, \`${command}\`. Once one of them has passed, it says nothing of the others. Give each story a command of its own, such as one test file.`,
    );
}
