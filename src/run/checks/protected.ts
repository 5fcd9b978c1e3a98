import { isOpen } from "../../backlog/model.ts";
import type { CheckResult } from "../../verify/checks/check.ts";
import { stopIfProtectedFilesFail } from "../../verify/checks/protected-files.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";

const NO_STYLE_GATE = /^(tests?|spec|e2e|build|compile|type-?check)\b/i;

/** Stops the run if a check has failed on a file that no agent may edit. */
export function stopIfNoStoryCanMend(
  { branch, config }: Pick<Run, "branch" | "config">,
  results: readonly CheckResult[],
  isBeforeWork = false,
): void {
  const isOwnFile = (file: string): boolean => branch.feature.owns(file);
  stopIfProtectedFilesFail(results, { isOwnFile, never: config.paths.never, isBeforeWork });
}

/** ARC's own text for a fix story may turn a formatter red, and that must show before an agent is paid. */
export async function checkFixStoriesText(run: Run, slots: SlotPool): Promise<void> {
  const gates = run.checks.storyGateChecks().filter(({ name }) => !NO_STYLE_GATE.test(name));
  if (gates.length === 0 || !run.feature.stories.some((story) => story.addedBy && isOpen(story))) return;
  const { outcome } = await slots.lend(({ checker }) =>
    checker.thenCleanUp(async () => {
      const results: CheckResult[] = [];
      for (const gate of gates) results.push(await checker.runOnce(gate, {}));
      return results;
    }),
  );
  stopIfNoStoryCanMend(run, outcome);
}
