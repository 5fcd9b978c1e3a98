import { commitBeforeStories } from "../../feature/commits/commit-message.ts";
import { criterionFor } from "../../feature/fix-stories.ts";
import { PATHS } from "../../os/layout.ts";
import type { Slot } from "../../story/slot.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { type CheckResult, describeFailures, describeResult, isEndGate } from "../../verify/checks/check.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";
import { gatesBeforeStories } from "./base.ts";

const TITLE = "Make the checks pass in a clean checkout";

export function warnOfNoCleanCheckout({ bus }: Pick<Run, "bus">, why: string, detail = ""): undefined {
  bus.warn(
    `The feature was not checked in a clean checkout, since none works here: ${why}\n${detail && `${detail}\n`}` +
      `Set \`setup\` and \`copy\` in ${PATHS.config} to what one needs, or turn off verify.cleanCheckout.`,
  );
}

/** One of the `red` gates that fails in the clean checkout on the feature's base too, where it passes otherwise. */
export async function failsOnBaseOnlyThere(
  run: Pick<Run, "branch" | "checks">,
  slots: SlotPool,
  clean: Slot,
  { red, here }: Record<"red" | "here", readonly CheckResult[]>,
): Promise<CheckResult | undefined> {
  const { branch, checks } = run;
  await clean.workspace.moveTo(await commitBeforeStories(clean.workspace.git, branch.tip, branch.feature));
  if (await clean.prepare()) return undefined;
  const isRed = (name: string): boolean => red.some(({ check }) => check.name === name);
  const gates = checks.gateChecks().filter((gate) => !isEndGate(gate) || isRed(gate.name));
  const failing = (await clean.checker.runGates(checks.atFirst(gates))).filter(
    ({ check, passed }) => !passed && isRed(check.name),
  );
  if (failing.length === 0) return undefined;
  const usual = (await slots.lend((slot) => gatesBeforeStories(run, slot, gates))) ?? here;
  return failing.find(({ check }) => usual.some((gate) => gate.check.name === check.name && gate.passed));
}

export async function planCheckoutFix(
  { branch, bus }: Pick<Run, "branch" | "bus">,
  failed: readonly CheckResult[],
  differences: readonly string[],
  mayAddMore: boolean,
): Promise<void> {
  const lacking = differences.length > 0 ? `It lacks ${differences.join(", ")}. ` : "";
  const facts = `${lacking}Its dependencies are installed anew, so one that is undeclared or was edited in place differs too.`;
  if (!mayAddMore) {
    throw new ArcError(
      `After two rounds of fixes, the checks still fail in a clean checkout. ${facts}\n\n${describeFailures(failed)}\n\nMend that, then \`arc run\`.`,
      EXIT.failed,
    );
  }
  const [id] = await branch.addFixStories("checkout", [
    {
      title: TITLE,
      description:
        `These checks fail in a clean checkout of the branch, so they lean on something that is not committed. ${facts} ` +
        `Commit what they need (\`git add -f\` counts, but never for a secret), declare it, or do without it.\n\n${describeFailures(failed)}`,
      acceptanceCriteria: failed.map(({ check }) => criterionFor(`${check.name} passes in a clean checkout`, check)),
    },
  ]);
  bus.warn(
    `In a clean checkout, ${shortList(failed.map(describeResult), 3)}. ${lacking}Added ${id} to mend that. If it needs a file that must stay out of git, name that under \`copy\` in ${PATHS.config}.`,
  );
}
