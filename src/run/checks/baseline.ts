import { isOpen } from "../../backlog/model.ts";
import type { Config } from "../../config/schema.ts";
import { criterionFor } from "../../feature/fix-stories.ts";
import { Folder } from "../../project/folder.ts";
import type { Slot } from "../../story/slot.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shortList } from "../../text/format.ts";
import { type Check, type CheckResult, describeFailures } from "../../verify/checks/check.ts";
import { failedTests, HOW_TO_GET_RESULTS, hasRun } from "../../verify/checks/failures.ts";
import { listFailures, withoutMended } from "../../verify/checks/known-failures.ts";
import type { Pass } from "../../verify/checks/pass-store.ts";
import { gapsOf } from "../../verify/coverage/gaps.ts";
import { hasTestName } from "../../verify/guards/test-files.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";
import { gatesBeforeStories } from "./base.ts";
import { commitKnownFailures, warnOfTolerated } from "./known.ts";
import { stopIfNoStoryCanMend } from "./protected.ts";
import { stopIfRedOnlyInSlot } from "./prove-gates.ts";
import { stopIfHooksRefuse } from "./prove-hooks.ts";

type Baseline = Pick<
  Run,
  "main" | "checks" | "passes" | "branch" | "bus" | "config" | "feature" | "signal" | "logRoot"
>;

/** Runs the gates before any work, since a story could never pass ones that are red already. */
export async function checkBaseline(
  run: Baseline,
  slots: SlotPool,
  asked: Config["baseline"] | undefined,
): Promise<void> {
  const { checks, branch, bus } = run;
  const choice = asked ?? run.config.baseline;
  const outcome = await slots.lend((slot) => runGatesAndProveSlot(run, slot, asked));
  checks.noteResults(branch.tip, outcome);
  for (const warning of checks.emptyGateWarnings(outcome)) bus.warn(warning);
  // Whoever wrote gates has chosen them, and `arc doctor` says what those leave out.
  if (!run.config.gates && outcome.length > 0)
    for (const gap of await gapsOf(new Folder(branch.workspace.root), checks.gates)) bus.warn(gap);
  const failed = outcome.filter(({ passed }) => !passed);
  if (choice === "known" && !checks.known && failed.length > 0) return recordKnownFailures(run, slots, failed);
  if (checks.known) await commitKnownFailures(run, withoutMended(checks.known, outcome));
  if (checks.known && failed.length > 0 && (choice === "known" || (choice === "stop" && !isBeingMended(run))))
    throw newFailures(run, failed);
  await handleRedGates(run, failed, choice);
}

async function runGatesAndProveSlot(
  run: Baseline,
  slot: Slot,
  asked: Config["baseline"] | undefined,
): Promise<readonly CheckResult[]> {
  const gates = run.checks.storyGateChecks();
  // Whoever passes --baseline expects red gates, whatever an earlier run saw.
  const stored = asked ? undefined : await run.passes.findForCode(slot.place, run.branch.tip, gates);
  if (stored) run.bus.inform("This code has passed the gates before, so they do not run as a baseline.");
  const { results: outcome, leftovers } = stored ?? (await runAndStore(run, slot, gates));
  for (const file of leftovers) run.checks.byProducts.add(file);
  if ((asked ?? run.config.baseline) !== "defer") stopIfNoStoryCanMend(run, outcome, true);
  if (slot.place === "checkout") return outcome;
  const red = outcome.filter(({ passed }) => !passed);
  if (red.length > 0) await stopIfRedOnlyInSlot(run, slot, red);
  // A hook that runs a red gate refuses anywhere, and a story may mend that. In the main slot, ARC's own commits have met the hooks.
  if (slot !== run.main && outcome.every(({ isGreen }) => isGreen)) await stopIfHooksRefuse(run, slot);
  return outcome;
}

async function runAndStore(
  { passes, branch }: Baseline,
  { checker, place }: Slot,
  gates: readonly Check[],
): Promise<Pass> {
  const { outcome: results, ...written } = await checker.thenCleanUp(() => checker.runGates(gates));
  passes.save(place, branch.tip, { results, ...written });
  return { results, ...written };
}

async function recordKnownFailures(run: Baseline, slots: SlotPool, red: readonly CheckResult[]): Promise<void> {
  const { branch } = run;
  const unnamed = red.filter(({ tests, timedOut }) => timedOut || failedTests(tests).length === 0);
  if (unnamed.length > 0) {
    throw new ArcError(
      `--baseline known tolerates failing tests by name, and these gates fail without naming any.\n\n${describeFailures(unnamed)}\n\n${HOW_TO_GET_RESULTS}\n` +
        "A gate that runs no tests, such as a linter, cannot be known: mend it, or choose --baseline fix or --baseline defer.",
    );
  }
  const stopped = red.filter(({ tests = [] }) => !tests.some(hasRun));
  if (stopped.length > 0) {
    throw new ArcError(
      `These gates stop before any test has run, so with --baseline known they would check nothing.\n\n${describeFailures(stopped)}\n\n` +
        "Mend that, or have the runner go on past it, as pytest does with --continue-on-collection-errors.",
    );
  }
  const before = await slots.lend((slot) => gatesBeforeStories(run, slot, run.checks.storyGateChecks()));
  const atBase = listFailures(branch.feature.name, before ?? red).failing;
  const list = listFailures(branch.feature.name, red);
  const isOld = new Set(atBase.map(({ gate, id }) => `${gate} ${id}`));
  const news = list.failing.filter(({ gate, id }) => !isOld.has(`${gate} ${id}`));
  if (news.length > 0)
    throw newFailures(
      run,
      red.filter(({ check }) => news.some(({ gate }) => gate === check.name)),
    );
  await commitKnownFailures(run, list);
  warnOfTolerated(run, list.failing);
  await warnOfHiddenTests(run);
}

async function handleRedGates(
  { checks, branch, bus }: Baseline,
  red: readonly CheckResult[],
  choice: Config["baseline"],
): Promise<void> {
  if (red.length === 0 || (isBeingMended({ branch }) && choice !== "defer")) return;
  if (choice === "stop") throw redBaseline(red);
  const names = red.map(({ check }) => check.name);
  if (choice === "defer") {
    for (const name of names) checks.defer(name);
    bus.warn(
      `Red before any work: ${names.join(", ")}. Each is required from the first time that it passes, and at the end.`,
    );
    return;
  }
  const [id] = await branch.addFixStories("baseline", [
    {
      title: "Make the gates pass",
      description: `These gates failed before any work on the feature. Mend the cause, and change nothing else.\n\n${describeFailures(red)}`,
      acceptanceCriteria: red.map(({ check }) => criterionFor(`The gate ${check.name} passes`, check)),
    },
  ]);
  bus.inform(`Red before any work: ${names.join(", ")}. ${id} mends that first.`);
}

function isBeingMended({ branch }: Pick<Run, "branch">): boolean {
  return branch.feature.stories.some((story) => story.addedBy === "baseline" && isOpen(story));
}

/** A runner or a chain that stops at a failure runs nothing after it, and ARC could not see a story break that. */
async function warnOfHiddenTests({ main, checks, branch, bus }: Baseline): Promise<void> {
  const tests = checks.resultsAt(branch.tip)?.flatMap((gate) => gate.tests ?? []) ?? [];
  const reached = new Set(tests.map(({ file }) => file));
  const files = reached.has(undefined) ? [] : (await main.workspace.git.list("ls-files", "-z")).filter(hasTestName);
  const silent = files.filter((file) => !reached.has(file));
  bus.warn(
    `The gates ran ${count(tests.filter(hasRun).length, "test")}${silent.length > 0 ? `, and none from ${shortList(silent)}` : ""}. ` +
      "What a known failure keeps from running is not checked: the rest of an `a && b`, or the tests after a crash or a fail-fast. Give each step a gate of its own.",
  );
}

function redBaseline(red: readonly CheckResult[]): ArcError {
  return new ArcError(
    `The gates fail before any work, so no story could pass.\n\n${describeFailures(red)}\n\n` +
      "Mend them yourself (are the dependencies installed?), or choose:\n" +
      "  arc run --baseline known   the tests that fail now are recorded and tolerated; any other failure refuses\n" +
      "  arc run --baseline fix     a first story mends them\n" +
      "  arc run --baseline defer   stories go on; each gate is required once it has passed, and at the end",
  );
}

function newFailures({ branch }: Baseline, red: readonly CheckResult[]): ArcError {
  return new ArcError(
    `Tests fail that were not known to at the feature's base, and the list of known failures never grows.\n\n${describeFailures(red)}\n\n` +
      `Mend them yourself, or with \`arc run --baseline fix\`. If they are flaky or came with a new base, delete ${branch.feature.paths.knownFailures} and record it anew with \`arc run --baseline known\`.`,
  );
}
