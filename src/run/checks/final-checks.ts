import type { CleanCheckout } from "../../story/clean-checkout.ts";
import type { Slot } from "../../story/slot.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import {
  type Check,
  type CheckResult,
  commandText,
  describeFailures,
  describeResult,
  isEndGate,
} from "../../verify/checks/check.ts";
import { withoutMended } from "../../verify/checks/known-failures.ts";
import type { Place } from "../../verify/checks/pass-store.ts";
import { criterionCommands, type Recheck, recheckCriteria } from "../../verify/checks/recheck.ts";
import { differencesFrom } from "../../workspace/differences.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";
import { failsOnBaseOnlyThere, planCheckoutFix, warnOfNoCleanCheckout } from "./clean-failures.ts";
import { type FinalRules, handleRedEndGates, isDismissed } from "./end-gates.ts";
import { commitKnownFailures } from "./known.ts";
import { stopIfNoStoryCanMend } from "./protected.ts";
import { planRegressionFixes } from "./regressions.ts";
import { noLongerPasses } from "./skipped-baseline.ts";

type Finishing = Pick<Run, "config" | "bus" | "main" | "checks" | "passes" | "branch" | "openCleanCheckout">;

interface Checked {
  /** Of all the gates that ran. */
  results: readonly CheckResult[];
  red: CheckResult[];
  /** Those that fail. They are not run while a gate is red. */
  criteria: Recheck[];
}

/** Runs all the gates and every passed story's commands, in a clean checkout where that can work. What fails becomes a fix story. */
export async function runFinalChecks(run: Finishing, slots: SlotPool, rules: FinalRules): Promise<void> {
  const { config, branch } = run;
  const isSkipped = branch.feature.stories.some(({ addedBy, skipped }) => addedBy === "checkout" && skipped);
  if (isSkipped)
    run.bus.warn("The feature is not checked in a clean checkout, since the story that was to mend that is skipped.");
  const wantsClean = config.verify.cleanCheckout && !isSkipped;
  const stored = wantsClean && (await storedPass(run, "clean"));
  if (stored) return notePass(run, stored);
  if ((await checkAndPlanFixes(run, slots, rules, wantsClean)) === "again") await runFinalChecks(run, slots, rules);
}

async function checkAndPlanFixes(
  run: Finishing,
  slots: SlotPool,
  rules: FinalRules,
  wantsClean: boolean,
): Promise<"again" | undefined> {
  const { branch, checks } = run;
  await using clean = wantsClean ? await openPrepared(run) : undefined;
  let there = clean && (await check(run, clean));
  const output = describeFailures(failuresOf(there));
  if (there && !output) return await notePass(run, there);
  const differences = clean ? await differencesFrom(branch.workspace.repository, clean.workspace.root, output) : [];

  const here = await slots.lend(
    async (slot) => (there ? undefined : await storedPass(run, slot.place)) ?? check(run, slot, there?.red),
  );
  stopIfNoStoryCanMend(run, failuresOf(here));
  if (here.red.length > 0 && here.red.every((result) => isEndGate(result.check))) {
    const failsThereToo = there?.red.every((result) => isEndGate(result.check)) && there.red.length > 0;
    return await handleRedEndGates(run, here.red, { slots, clean: failsThereToo ? clean : undefined }, rules);
  }
  if (here.red.length > 0 && checks.isOnlyStored(branch.tip)) throw noLongerPasses(run, here.red);
  const neverWorked =
    clean &&
    there?.red.length &&
    (await failsOnBaseOnlyThere(run, slots, clean, { red: there.red, here: here.results }));
  if (neverWorked) {
    const lacking = differences.length > 0 ? `It lacks ${shortList(differences)}.` : "";
    there = warnOfNoCleanCheckout(
      run,
      `the gate ${describeResult(neverWorked)} there, before the feature too.`,
      lacking,
    );
  }
  const red = here.red.filter((result) => !there?.red.length || checks.deferred.has(result.check.name));
  if (red.length > 0) {
    throw new ArcError(
      `The gates fail at the end.\n\n${describeFailures(red)}\n\nMend them, or let a story do it: arc run --baseline fix`,
      EXIT.failed,
    );
  }
  const known = branch.feature.stories.length;
  await planRegressionFixes(run, here.criteria, rules.mayAddMore);
  if (branch.feature.stories.length > known) return undefined;
  const failsHere = new Set(here.criteria.map(({ result }) => commandText(result.check.command)));
  const failed = failuresOf(there).filter((result) => !failsHere.has(commandText(result.check.command)));
  if (failed.length === 0) return await notePass(run, here);
  stopIfNoStoryCanMend(run, failed);
  await planCheckoutFix(run, failed, differences, rules.mayAddMore);
  return undefined;
}

/** Undefined, with a warning, when a clean checkout cannot work at all. */
async function openPrepared(run: Finishing): Promise<CleanCheckout | undefined> {
  const clean = await run.openCleanCheckout(run.branch.tip);
  if ("kind" in clean) return warnOfNoCleanCheckout(run, clean.reason, clean.detail);
  let isKept = false;
  try {
    const failure = await clean.prepare();
    isKept = !failure;
    return failure ? warnOfNoCleanCheckout(run, failure.reason, failure.detail) : clean;
  } finally {
    if (!isKept) await clean[Symbol.asyncDispose]();
  }
}

async function storedPass({ checks, passes, branch, bus }: Finishing, place: Place): Promise<Checked | undefined> {
  const gates = checks.gateChecks();
  const commands = criterionCommands(branch.feature.stories, checks.gates, branch.workspace.root);
  const pass = await passes.findForCode(place, branch.tip, [...gates, ...commands]);
  // A story's own pass may stand for the final checks, and that is no news. A slow gate that is left out is.
  if (pass && (place === "clean" || gates.some(isEndGate)))
    bus.inform("This code has passed the final checks before, so they do not run again. `arc verify` runs them now.");
  return pass && { results: pass.results.slice(0, gates.length), red: [], criteria: [] };
}

/** An end gate that is `redElsewhere` has had its retries. */
async function check(
  { checks, passes, branch }: Finishing,
  { checker, workspace, place }: Slot,
  redElsewhere: readonly CheckResult[] = [],
): Promise<Checked> {
  const { stories } = branch.feature;
  const runEndGate = (gate: Check): Promise<CheckResult> =>
    redElsewhere.some(({ check }) => check.name === gate.name) ? checker.runOnce(gate, {}) : checker.run(gate);
  const runAll = async (): Promise<Checked> => {
    const results = await checker.runGates(checks.storyGateChecks());
    // Code that must change anyway is spared the slow gates.
    if (results.every(({ passed }) => passed))
      for (const gate of checks.gateChecks().filter(isEndGate)) results.push(await runEndGate(gate));
    const red = results.filter((result) => !result.passed && !isDismissed(stories, result.check));
    const passed = red.length > 0 ? [] : stories.filter((story) => story.passes);
    const rechecks = (await recheckCriteria(checker, passed, checks.gates, workspace.root, results)).filter(
      ({ result }) => !results.includes(result),
    );
    const all = [...results, ...rechecks.map(({ result }) => result)];
    passes.save(place, branch.tip, { results: all, leftovers: [...checks.byProducts], rewritten: [] });
    return { results, red, criteria: rechecks.filter(({ result }) => !result.passed) };
  };
  // What the checks write in a clean checkout goes with it.
  return place === "clean" ? runAll() : (await checker.thenCleanUp(runAll)).outcome;
}

async function notePass(run: Finishing, { results }: Checked): Promise<undefined> {
  const { checks, branch, bus, main } = run;
  // A gate may build before it tests, and the user must not be left with a build of older code.
  const stale = checks.storyGateChecks().filter((gate) => main.checker.lastRanOnOtherTree(gate));
  if (stale.length > 0) await main.checker.thenCleanUp(() => main.checker.runGates(stale));
  const ends = results.filter((result) => isEndGate(result.check));
  if (checks.known) await commitKnownFailures(run, withoutMended(checks.known, ends));
  const dismissed = ends.filter(({ passed }) => !passed);
  for (const result of dismissed)
    bus.warn(`The gate ${describeResult(result)}, and the story that was to mend that is skipped.`);
  if (ends.length > 0 && dismissed.length === 0)
    bus.emit({ event: "end_gates_passed", commit: branch.tip, gates: ends.map((result) => result.check.name) });
}

function failuresOf(checked: Checked | undefined): CheckResult[] {
  return checked ? [...new Set([...checked.red, ...checked.criteria.map(({ result }) => result)])] : [];
}
