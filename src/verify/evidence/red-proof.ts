import type { FileChange } from "../../git/changes.ts";
import type { Verification } from "../../journal/records.ts";
import { oneLine, shortList } from "../../text/format.ts";
import { type Check, type CheckResult, commandText } from "../checks/check.ts";
import { testLabel } from "../checks/failures.ts";
import { addsTests } from "../guards/cases/added-tests.ts";
import { isTestFile, isTestSupport } from "../guards/test-files.ts";
import type { TestResult } from "../results/test-result.ts";
import type { Ran, Work } from "../work.ts";
import type { GateTest } from "./compare.ts";
import { runBy } from "./old-tests.ts";
import type { Mix } from "./other-trees.ts";
import { buildGates, isTestGate, narrowed, onTree, withOldCode } from "./other-trees.ts";
import { watchOutputOf, withoutFiles } from "./stale-output.ts";

type Outcome = "assertion" | "load" | "timeout" | "passes";

export interface RedProof {
  /** Undefined when it does not apply, or when all that it showed is a time-out. */
  verdict?: Verification["redProof"];
  timedOut?: boolean;
  /** For the judge. */
  notes: string[];
}

const WORDS: Record<Outcome, string> = {
  assertion: "fail an assertion",
  load: "could not be imported or built, which does not show that they check anything",
  timeout: "run into a time-out, which shows nothing",
  passes: "pass all the same",
};

/** Runs a story's new tests without its other changes. At least one must fail there, and not only by a time-out. */
export async function proveRed(
  work: Work,
  ran: Ran,
  testChanges: readonly FileChange[],
  added: readonly GateTest[],
): Promise<RedProof> {
  const { changes, workspace } = work;
  const mix = await withOldCode(changes, testChanges);
  const planned = mix.paths.length === 0 ? [] : await planChecks(work, ran, added);
  if (planned.length === 0) return { notes: [] };

  const run = (): Promise<RedProof> => runNewTests(work, ran, mix, planned);
  const reverted = new Set(mix.paths);
  const sources = changes.files
    .filter(({ path, status }) => status === "added" && reverted.has(path))
    .map(({ path }) => path);
  const findOutput = watchOutputOf(workspace, sources);
  const proof = await run();
  const stale = proof.verdict === "passed_without_change" ? await findOutput() : [];
  return stale.length > 0 ? withoutFiles(workspace.root, stale, run) : proof;
}

async function runNewTests(work: Work, ran: Ran, mix: Mix, planned: readonly Planned[]): Promise<RedProof> {
  const { checker, scope } = work;
  const outcomes = await onTree(work, mix, async () => {
    const run = (check: Check): Promise<CheckResult> =>
      checker.runOnce({ ...check, name: `red proof: ${check.name}`, expectFailure: true, needsTests: false }, scope);
    for (const build of buildGates(ran.gates)) {
      const result = await run(build);
      if (!result.passed) return [{ label: "all", outcome: result.timedOut ? "timeout" : "load" } as const];
    }
    const all: { label: string; outcome: Outcome | "fails" }[] = [];
    for (const { check, tests, isWhole } of planned) all.push(...outcomesOf(await run(check), tests, isWhole));
    return all;
  });
  const notes = Object.entries({ ...WORDS, fails: "fail" }).flatMap(([wanted, words]) => {
    const labels = outcomes.filter(({ outcome }) => outcome === wanted).map(({ label }) => label);
    return labels.length > 0
      ? [`Without the story's other changes, these new tests ${words}: ${shortList(labels, 12)}`]
      : [];
  });
  const has = (...kinds: string[]): boolean => outcomes.some(({ outcome }) => kinds.includes(outcome));
  if (has("assertion", "load", "fails")) return { verdict: "failed_without_change", notes };
  return has("timeout") ? { timedOut: true, notes } : { verdict: "passed_without_change", notes };
}

interface Planned {
  check: Check;
  /** Undefined when only its exit code can tell. */
  tests?: readonly TestResult[];
  isWhole: boolean;
}

async function planChecks(
  { changes, workspace }: Work,
  { gates, criteria }: Ran,
  added: readonly GateTest[],
): Promise<Planned[]> {
  const changed = new Set(changes.files.filter(({ status }) => status !== "deleted").map(({ path }) => path));
  const testFiles = [...changed].filter(isTestFile);
  const planned: Planned[] = [];
  for (const gate of gates.filter((each) => each.passed && isTestGate(each))) {
    // A test of an untouched file is not the story's, though a cache may have kept it from running before.
    const isOwn = ({ file, status }: GateTest): boolean =>
      status === "passed" && (file === undefined || changed.has(file));
    const tests = added.filter((test) => test.gate === gate.check.name && isOwn(test));
    const files = gate.tests ? [...new Set(tests.map(({ file }) => file ?? ""))] : testFiles;
    if (gate.tests ? tests.length === 0 : !(await addsTests(changes))) continue;
    // A file that the story added may be gone on that tree, if its tests stand beside its code.
    const check = narrowed(gate.check, files.every(isTestSupport) ? files : [], workspace.root);
    planned.push({ check, tests: gate.tests && tests, isWhole: check.command === gate.check.command });
  }
  if (planned.some(({ tests }) => tests)) return planned;
  const commands = criteria
    .flatMap(({ results }) => results)
    .filter((result) => !gates.includes(result) && testFiles.some(runBy(result)));
  // A gate that is not named for tests may run them all the same.
  const others = gates.some(isTestGate) ? [] : buildGates(gates);
  const fallback = [...commands.map(({ check }) => check), ...others].map((check) => ({ check, isWhole: true }));
  return fallback.length > 0 && (await addsTests(changes)) ? [...planned, ...fallback] : planned;
}

function outcomesOf(
  result: CheckResult,
  wanted: Planned["tests"],
  isWhole: boolean,
): { label: string; outcome: Outcome | "fails" }[] {
  const byId = new Map(result.tests?.map((test) => [test.id, test]));
  const tests =
    wanted ?? (result.tests?.length ? result.tests.filter(({ status }) => status !== "skipped") : undefined);
  if (!tests) {
    const outcome = result.timedOut ? "timeout" : result.passed ? "passes" : "fails";
    return [{ label: `those that \`${oneLine(commandText(result.check.command), 80)}\` runs`, outcome }];
  }
  // A test that is absent was in a file that did not load, unless a narrowed command simply missed it.
  const absent = result.timedOut ? "timeout" : isWhole || !result.isGreen ? "load" : "passes";
  return tests.map((test) => {
    const found = byId.get(test.id);
    const outcome = !found ? absent : found.status === "failed" ? (found.failure?.kind ?? "assertion") : "passes";
    return { label: testLabel(test), outcome };
  });
}
