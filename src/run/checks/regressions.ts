import type { Story } from "../../backlog/model.ts";
import type { Fix } from "../../feature/fix-stories.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { commandText, describeFailures } from "../../verify/checks/check.ts";
import type { Recheck } from "../../verify/checks/recheck.ts";
import type { Run } from "../run.ts";

/** Adds a fix story for each story whose criteria later ones undid. */
export async function planRegressionFixes(
  { branch, bus }: Pick<Run, "branch" | "bus">,
  rechecks: readonly Recheck[],
  mayAddMore: boolean,
): Promise<void> {
  const dismissed = new Set(branch.feature.stories.filter(({ skipped }) => skipped).map(({ title }) => title));
  const broken = rechecks.filter(({ story }) => !dismissed.has(titleFor(story)));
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
