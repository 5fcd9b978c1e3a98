import type { Story } from "../../backlog/model.ts";
import type { Gates } from "../../config/schema.ts";
import { planCriteria } from "../criteria.ts";
import { checksOf, ownChecksOf } from "../criterion-checks.ts";
import { type Check, type CheckResult, commandText } from "./check.ts";
import type { Checker } from "./checker.ts";

export interface Recheck {
  story: Story;
  criterion: string;
  result: CheckResult;
}

/** The criterion commands of the stories that have passed, less those that are gates. */
export function criterionCommands(stories: readonly Story[], gates: Gates, root: string): Check[] {
  return stories
    .filter(({ passes }) => passes)
    .flatMap((story) => planCriteria(story, gates, root).flatMap(ownChecksOf));
}

/** Runs the criterion commands of stories that have passed. A command runs once, and not at all if its result is `known`. */
export async function recheckCriteria(
  checker: Checker,
  stories: readonly Story[],
  gates: Gates,
  root: string,
  known: readonly CheckResult[],
): Promise<Recheck[]> {
  const results = new Map(known.map((result) => [commandText(result.check.command), result]));
  const rechecks: Recheck[] = [];
  for (const story of stories) {
    for (const plan of planCriteria(story, gates, root)) {
      for (const check of checksOf(plan, gates)) {
        const result = results.get(commandText(check.command)) ?? (await checker.run(check));
        results.set(commandText(check.command), result);
        rechecks.push({ story, criterion: plan.text, result });
      }
    }
  }
  return rechecks;
}
