import type { CheckResult } from "../checks/check.ts";
import { flagsInDiff } from "../guards/flags/diff-flags.ts";
import { type Refusal, refuse } from "../refusal.ts";
import type { TestResult } from "../results/test-result.ts";
import { touchedPaths } from "../screen.ts";
import type { FoundFlag, Ran, Work } from "../work.ts";
import { compareTests } from "./compare.ts";
import { runOldTests } from "./old-tests.ts";
import { buildGates, runGatesOnBase, withoutWork } from "./other-trees.ts";
import { proveRed, type RedProof } from "./red-proof.ts";
import { withoutRetitled } from "./retitled.ts";
import { doubtCommands } from "./second-look.ts";
import { changedTests } from "./test-changes.ts";
import { flagOldTests, flagUnreached } from "./test-flags.ts";

/** What running other trees, and reading the diff, found out about work whose commands pass. */
export interface Evidence {
  /** Those that nobody has been asked about. */
  flags: FoundFlag[];
  redProof: RedProof;
  /** By a criterion's number, why its command does not decide it alone. */
  doubts: Map<number, string>;
  addedTests: readonly TestResult[];
}

export async function gatherEvidence(work: Work, ran: Ran): Promise<Evidence | Refusal> {
  const { changes, config, earlier, isPreliminary } = work;
  // The first release recorded no flags, so work that it checked is not spared these runs.
  const isRecheck = earlier?.flags !== undefined;
  const provesRed = !earlier && config.verify.redProof !== "off";
  const before = isPreliminary && !provesRed ? ran.gates : await gatesOnBase(work, ran);
  const testChanges = await changedTests(changes, ran, before);
  const byName = compareTests(before, ran.gates, new Set(touchedPaths(changes)));
  const comparison = await withoutRetitled(byName, ran.gates, changes);
  const redProof = provesRed
    ? await proveRed(work, ran, testChanges, comparison.added)
    : { verdict: earlier?.redProof, notes: [] };
  const refusal = config.verify.redProof === "require" && refuseWeakTests(redProof);
  if (refusal) return refusal;
  if (isPreliminary) return { flags: [], redProof, doubts: new Map(), addedTests: [] };

  const failures = isRecheck ? [] : await runOldTests(work, ran, testChanges, before);
  const ofOldTests = flagOldTests(failures, comparison);
  const unreached = flagUnreached(changes, ran).filter(({ file }) => !ofOldTests.some((flag) => flag.file === file));
  const isOnRecord = ({ file, text }: FoundFlag): boolean =>
    earlier?.flags?.some((flag) => flag.text.startsWith(file ?? text)) ?? false;
  return {
    flags: [...ofOldTests, ...unreached, ...(await flagsInDiff(changes))].filter((flag) => !isOnRecord(flag)),
    redProof,
    doubts: isRecheck ? new Map() : await doubtCommands(work, ran, testChanges, before),
    addedTests: comparison.added,
  };
}

/** A run knows them from its baseline and its landings. A person's command and a worker run the gates on the base, if they name tests. */
async function gatesOnBase(work: Work, { gates }: Ran): Promise<readonly CheckResult[]> {
  const known = (await work.queued?.gatesOnBase()) ?? work.policy.resultsAt(work.base);
  if (known) return known;
  if (work.changes.files.length === 0) return gates;
  const checks = [...buildGates(gates), ...gates.filter(({ tests }) => tests).map(({ check }) => check)];
  return gates.some(({ tests }) => tests)
    ? runGatesOnBase(work, withoutWork(work.changes).paths, checks, work.scope)
    : [];
}

function refuseWeakTests({ verdict, timedOut, notes }: RedProof): Refusal | undefined {
  if (!timedOut && verdict !== "passed_without_change") return undefined;
  const reason = timedOut
    ? "Without the story's other changes the new tests only run into a time-out, which proves nothing. Make them fail an assertion there."
    : "The new tests pass without the story's other changes, so they prove nothing. Make them exercise the new behaviour.";
  return refuse("red_proof", reason, notes.join("\n"));
}
