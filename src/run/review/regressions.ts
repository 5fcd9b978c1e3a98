import type { Story } from "../../backlog/model.ts";
import type { Gates } from "../../config/schema.ts";
import { addFixStories, type Fix } from "../../feature/fix-stories.ts";
import type { Run } from "../../story/context.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { type Check, type CheckResult, commandText } from "../../verify/check.ts";
import { planCriteria } from "../../verify/criteria.ts";
import { checksOf } from "../../verify/criterion-checks.ts";
import { runGates } from "../../verify/gates.ts";
import { describeFailures } from "./baseline.ts";

export interface Recheck {
  story: Story;
  criterion: string;
  result: CheckResult;
}

/** Runs the criterion commands of some stories. Each command runs once, however many name it. */
export async function recheckCriteria(
  stories: readonly Story[],
  gates: Gates,
  root: string,
  run: (check: Check) => Promise<CheckResult>,
): Promise<Recheck[]> {
  const results = new Map<string, CheckResult>();
  const rechecks: Recheck[] = [];
  for (const story of stories) {
    for (const plan of planCriteria(story, gates, root)) {
      for (const check of checksOf(plan, gates)) {
        const result = results.get(commandText(check.command)) ?? (await run(check));
        results.set(commandText(check.command), result);
        rechecks.push({ story, criterion: plan.text, result });
      }
    }
  }
  return rechecks;
}

/** Finds what later stories undid, and adds a fix story for each. Gives their ids. */
export async function planRegressionFixes(run: Run, mayAddMore: boolean): Promise<string[]> {
  const { main, feature, gates, config, bus } = run;
  const { checker, workspace } = main;
  const { outcome } = await checker.thenCleanUp(async () => {
    const red = (await runGates(checker, gates.current, {}, config.gateRetries, () => true)).filter(
      ({ passed }) => !passed,
    );
    const passedStories = red.length > 0 ? [] : feature.stories.filter(({ passes }) => passes);
    return {
      red,
      rechecks: await recheckCriteria(passedStories, gates.current, workspace.root, (check) =>
        checker.run(check, {}, config.gateRetries),
      ),
    };
  });
  if (outcome.red.length > 0) {
    throw new ArcError(
      `The gates fail at the end.\n\n${describeFailures(outcome.red)}\n\nMend them, or let a story do it: arc run --baseline fix`,
      EXIT.failed,
    );
  }
  const dismissed = new Set(feature.stories.filter(({ skipped }) => skipped).map(({ title }) => title));
  const broken = outcome.rechecks.filter(({ result, story }) => !result.passed && !dismissed.has(titleFor(story)));
  const firstOfEach = broken.filter(
    ({ result }, index) => broken.findIndex((other) => other.result === result) === index,
  );
  if (firstOfEach.length === 0) return [];
  if (!mayAddMore) {
    throw new ArcError(
      `Fixes keep undoing each other; these criteria may contradict:\n${firstOfEach.map(({ story, criterion }) => `  ${story.id}: ${criterion}`).join("\n")}\nReword one, then \`arc run\`.`,
      EXIT.failed,
    );
  }
  const stories = [...new Set(firstOfEach.map(({ story }) => story))];
  const ids = await addFixStories(
    run,
    "regression",
    stories.map((story) =>
      fixFor(
        story,
        firstOfEach.filter((recheck) => recheck.story === story),
      ),
    ),
  );
  bus.warn(`Later work undid ${stories.map(({ id }) => id).join(", ")}. Added ${ids.join(", ")} to mend that.`);
  return ids;
}

function fixFor(story: Story, broken: readonly Recheck[]): Fix {
  return {
    title: titleFor(story),
    description: `These criteria of ${story.id} no longer hold. Make them hold again, without undoing later stories.\n\n${describeFailures(broken.map(({ result }) => result))}`,
    acceptanceCriteria: broken.map(({ criterion, result }) => ({
      text: criterion,
      verify: commandText(result.check.command),
    })),
  };
}

function titleFor({ id }: Story): string {
  return `Mend the regression in ${id}`;
}
