import { commitBeforeStories } from "../../feature/commit-message.ts";
import { criterionFor } from "../../feature/fix-stories.ts";
import { PATHS } from "../../os/layout.ts";
import type { Slot } from "../../story/slot.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { type CheckResult, commandText, describeFailures, describeResult } from "../../verify/checks/check.ts";
import { type Recheck, recheckCriteria } from "../../verify/checks/recheck.ts";
import { differencesFrom } from "../../workspace/differences.ts";
import type { Run } from "../run.ts";
import { gatesBeforeStories } from "./base.ts";
import { planRegressionFixes } from "./regressions.ts";

type Finishing = Pick<Run, "config" | "bus" | "main" | "checks" | "branch" | "openCleanCheckout">;

interface Failures {
  gates: CheckResult[];
  /** They are not run while a gate is red. */
  criteria: Recheck[];
}

const TITLE = "Make the checks pass in a clean checkout";

/** Runs the gates and every passed story's commands once more, in a clean checkout where that can work. What fails becomes a fix story. */
export async function runFinalChecks(run: Finishing, mayAddMore: boolean): Promise<void> {
  const { config, branch, main } = run;
  const isDismissed = branch.feature.stories.some(({ addedBy, skipped }) => addedBy === "checkout" && skipped);
  const clean = config.verify.cleanCheckout && !isDismissed ? await checkCleanCheckout(run) : undefined;
  if (isDismissed)
    run.bus.warn("The feature is not checked in a clean checkout, since the story that was to mend that is skipped.");
  if (clean && resultsOf(clean).length === 0) {
    // A gate may build before it tests, and the user must not be left with a build of older code.
    await main.checker.thenCleanUp(() =>
      main.checker.runGates(run.checks.gateChecks().filter((gate) => main.checker.lastRanOnOtherTree(gate))),
    );
    return;
  }

  const here = await findFailures(run, main);
  const red = here.gates.filter(({ check }) => !clean?.gates.length || run.checks.deferred.has(check.name));
  if (red.length > 0) {
    throw new ArcError(
      `The gates fail at the end.\n\n${describeFailures(red)}\n\nMend them, or let a story do it: arc run --baseline fix`,
      EXIT.failed,
    );
  }
  const known = branch.feature.stories.length;
  await planRegressionFixes(run, here.criteria, mayAddMore);
  if (!clean || branch.feature.stories.length > known) return;
  const failsHere = new Set(here.criteria.map(({ result }) => commandText(result.check.command)));
  const failed = resultsOf(clean).filter(({ check }) => !failsHere.has(commandText(check.command)));
  if (failed.length > 0) await planCheckoutFix(run, failed, clean.differences, mayAddMore);
}

/** Undefined, with a warning, when a clean checkout cannot work at all. */
async function checkCleanCheckout(run: Finishing): Promise<(Failures & { differences: string[] }) | undefined> {
  const { branch, bus } = run;
  const { repository } = branch.workspace;
  const cannotWork = (why: string, detail = ""): undefined => {
    bus.warn(
      `The feature was not checked in a clean checkout, since none works here: ${why}\n${detail && `${detail}\n`}` +
        `Set \`setup\` and \`copy\` in ${PATHS.config} to what one needs, or turn off verify.cleanCheckout.`,
    );
  };
  const opened = await run.openCleanCheckout(branch.tip);
  if ("kind" in opened) return cannotWork(opened.reason, opened.detail);
  await using clean = opened;
  const setup = await clean.prepare();
  if (setup) return cannotWork(setup.reason, setup.detail);
  const failures = await findFailures(run, clean, false);
  const output = describeFailures(resultsOf(failures));
  const differences = output ? await differencesFrom(repository, clean.workspace.root, output) : [];
  const neverWorked = failures.gates.length > 0 && (await failsOnBaseOnlyThere(run, clean, failures.gates));
  if (!neverWorked) return { ...failures, differences };
  const lacking = differences.length > 0 ? `It lacks ${shortList(differences)}.` : "";
  return cannotWork(`the gate ${describeResult(neverWorked)} there, before the feature too.`, lacking);
}

async function failsOnBaseOnlyThere(
  run: Finishing,
  clean: Slot,
  red: readonly CheckResult[],
): Promise<CheckResult | undefined> {
  const { branch, checks } = run;
  await clean.workspace.moveTo(await commitBeforeStories(clean.workspace.git, branch.tip, branch.feature.name));
  if (await clean.prepare()) return undefined;
  const isRed = ({ check, passed }: CheckResult): boolean =>
    !passed && red.some((gate) => gate.check.name === check.name);
  const failing = (await clean.checker.runGates(checks.gateChecksAtFirst())).filter(isRed);
  const here = failing.length === 0 ? [] : ((await gatesBeforeStories(run)) ?? checks.resultsAt(branch.tip) ?? []);
  return failing.find(({ check }) => here.some((gate) => gate.check.name === check.name && gate.passed));
}

async function findFailures(
  { checks, branch }: Finishing,
  { checker, workspace }: Slot,
  cleansUp = true,
): Promise<Failures> {
  const check = async (): Promise<Failures> => {
    const results = await checker.runGates(checks.gateChecks());
    const gates = results.filter(({ passed }) => !passed);
    const stories = gates.length > 0 ? [] : branch.feature.stories.filter(({ passes }) => passes);
    const rechecks = await recheckCriteria(checker, stories, checks.gates, workspace.root, results);
    return { gates, criteria: rechecks.filter(({ result }) => !result.passed) };
  };
  return cleansUp ? (await checker.thenCleanUp(check)).outcome : check();
}

function resultsOf({ gates, criteria }: Failures): CheckResult[] {
  return [...new Set([...gates, ...criteria.map(({ result }) => result)])];
}

async function planCheckoutFix(
  { branch, bus }: Finishing,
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
