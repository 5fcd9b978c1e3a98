import { withoutOwnFiles } from "../../context/diff.ts";
import type { FeatureBranch } from "../../feature/branch.ts";
import { checkoutHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { SETUP_FILES } from "../../project/ignores/edits.ts";
import type { Slot } from "../../story/slot.ts";
import { BRANCH_ADVICE, SETUP_ADVICE, slotCannotWork } from "../../story/slot-fault.ts";
import { shortList } from "../../text/format.ts";
import { type CheckResult, describeFailures } from "../../verify/checks/check.ts";
import { CheckoutChecker } from "../../verify/checks/checkout-checker.ts";
import { failedTests } from "../../verify/checks/failures.ts";
import { differencesFrom } from "../../workspace/differences.ts";
import type { Run } from "../run.ts";

/** Stops the run if gates that are `red` in a slot do better in the user's checkout. Otherwise they are red anyway. */
export async function stopIfRedOnlyInSlot(
  { branch, bus, config, signal, logRoot }: Pick<Run, "branch" | "bus" | "config" | "signal" | "logRoot">,
  slot: Slot,
  red: readonly CheckResult[],
): Promise<void> {
  const { checkout } = branch.workspace.repository;
  const repository = checkout ?? branch.workspace.repository;
  if (checkout && !(await isOnSameCode(checkout, branch))) {
    bus.warn(`The gates are red in ARC's worktree. If they pass in your checkout on the same code: ${SETUP_ADVICE}`);
    return;
  }
  using checker = new CheckoutChecker(repository, { bus, config, signal, logRoot, env: { ARC_SLOT: "0" } });
  const onlyInSlot: CheckResult[] = [];
  for (const result of red) if (isWorse(result, await checker.runOnce(result.check, {}))) onlyInSlot.push(result);
  for (const note of checker.notes) bus.inform(note);
  if (onlyInSlot.length === 0) return;
  const failures = describeFailures(onlyInSlot);
  const lacking = await differencesFrom(repository, slot.workspace.root, failures);
  throw slotCannotWork(
    "These gates fail there in a way that they do not in your checkout.",
    `\n${failures}\n`,
    lacking.length > 0 && `The slot lacks ${shortList(lacking)}.`,
    `${SETUP_ADVICE} A slot has none of your uncommitted work. ${checkout ? "Or run in your checkout, with --no-worktree." : `${BRANCH_ADVICE} Or run without --parallel.`}`,
  );
}

/** On other code, or with another feature's agent in it, the checkout proves nothing. */
async function isOnSameCode(checkout: Repository, { tip, feature }: FeatureBranch): Promise<boolean> {
  const code = [...withoutOwnFiles(feature.backlogPath), ...SETUP_FILES.map((file) => `:(exclude)${file}`)];
  return !checkoutHolder(checkout) && (await checkout.git.changedPaths("HEAD", tip, code)).length === 0;
}

function isWorse(inSlot: CheckResult, inCheckout: CheckResult): boolean {
  if (inCheckout.passed) return true;
  const failsAnyway = new Set(failedTests(inCheckout.tests).map(({ id }) => id));
  const failed = failedTests(inSlot.tests);
  return failsAnyway.size > 0 && (failed.length === 0 || failed.some(({ id }) => !failsAnyway.has(id)));
}
