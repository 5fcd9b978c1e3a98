import type { Story } from "../../backlog/model.ts";
import type { Fix } from "../../feature/fix-stories.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { commandText, describeFailures } from "../../verify/check.ts";
import { type Recheck, recheckCriteria } from "../../verify/recheck.ts";
import type { Run } from "../run.ts";

/** Finds what later stories undid, and adds a fix story for each. */
export async function planRegressionFixes(
  { main: { checker }, checks, branch, bus }: Pick<Run, "main" | "checks" | "branch" | "bus">,
  mayAddMore: boolean,
): Promise<void> {
  const { feature, workspace } = branch;
  const { outcome } = await checker.thenCleanUp(async () => {
    const gates = await checker.runGates(checks.gates);
    const red = gates.filter(({ passed }) => !passed);
    const passedStories = red.length > 0 ? [] : feature.stories.filter(({ passes }) => passes);
    return { red, rechecks: await recheckCriteria(checker, passedStories, checks.gates, workspace.root, gates) };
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
  if (firstOfEach.length === 0) return;
  if (!mayAddMore) {
    throw new ArcError(
      `Fixes keep undoing each other; these criteria may contradict:\n${firstOfEach.map(({ story, criterion }) => `  ${story.id}: ${criterion}`).join("\n")}\nReword one, then \`arc run\`.`,
      EXIT.failed,
    );
  }
  const stories = [...new Set(firstOfEach.map(({ story }) => story))];
  const fixes = stories.map((story) => fixFor(story, firstOfEach));
  const ids = await branch.addFixStories("regression", fixes);
  bus.warn(`Later work undid ${stories.map(({ id }) => id).join(", ")}. Added ${ids.join(", ")} to mend that.`);
}

function fixFor(story: Story, all: readonly Recheck[]): Fix {
  const broken = all.filter((recheck) => recheck.story === story);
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
