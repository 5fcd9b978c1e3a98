import { type Check, type CheckResult, commandText } from "../checks/check.ts";
import { failedTests } from "../checks/failures.ts";
import { changedSettings } from "../guards/settings.ts";
import { hasTestName } from "../guards/test-files.ts";
import type { TestResult } from "../results/test-result.ts";
import type { Ran, Work } from "../work.ts";
import { isSideGate, isTestChange, isTestGate, narrowed, onTree, withOldTests } from "./other-trees.ts";

/** Something that passed before, or passes now, and fails on the new code under the old tests or settings. */
export interface OldFailure {
  /** The test's file, else the changed file that is the likely cause. */
  file?: string;
  test?: TestResult;
  result: CheckResult;
  /** The files that were put back, and are neither tests nor its own. */
  causes: string[];
  isAboutSettings: boolean;
}

/** When a story changes or removes tests, their helpers and data, or a checker's settings, runs the old ones on its code. */
export async function runOldTests(work: Work, ran: Ran, before: readonly CheckResult[]): Promise<OldFailure[]> {
  const { changes, checker, scope, workspace } = work;
  const settings = await changedSettings(changes);
  const mix = await withOldTests(changes, settings);
  const inline = [...(mix.contents?.keys() ?? [])];
  // Of added files, only a mock can change what an old test sees.
  const edited = changes.files
    .filter((file) => isTestChange(file) && (file.status !== "added" || file.path.includes("__mocks__/")))
    .map(({ oldPath }) => oldPath);
  const settingFiles = settings.map(({ oldPath }) => oldPath);
  if (edited.length + inline.length + settings.length === 0) return [];

  const withTests = new Set(before.flatMap(({ tests = [] }) => tests.map(({ file }) => file)));
  const holdsTests = (file: string): boolean => withTests.has(file) || hasTestName(file);
  const affected = edited.map((file) => (holdsTests(file) ? file : testOfSnapshot(file)));
  const causes = [...new Set([...edited.filter((file) => !holdsTests(file)), ...settingFiles])];
  const files = settings.length + inline.length === 0 && affected.every(holdsTests) ? affected : undefined;
  const gates = ran.gates.filter((gate) => gate.passed && (settings.length > 0 || !isSideGate(gate)));
  const checks = [
    ...gates.flatMap((gate) => (files && isTestGate(gate) ? gateFor(gate, files, before, workspace.root) : gate.check)),
    ...commandsThatRun(edited, work, ran),
  ];
  const results = await onTree(work, mix, async () => {
    const all: CheckResult[] = [];
    for (const check of checks) all.push(await checker.runOnce({ ...check, name: `old tests: ${check.name}` }, scope));
    return all;
  });

  const failingNow = new Set(ran.gates.flatMap(({ tests }) => failedTests(tests).map(({ id }) => id)));
  return results.flatMap((result): OldFailure[] => {
    const failed = failedTests(result.tests);
    const isAboutSettings = settings.length > 0 && (isSideGate(result) || edited.length + inline.length === 0);
    const file = isAboutSettings
      ? settingFiles[0]
      : (edited.find((each) => mentions(result, each)) ?? edited[0] ?? inline[0]);
    const common = { result, causes, isAboutSettings };
    if (failed.length === 0) return result.isGreen ? [] : [{ ...common, file }];
    return failed.filter(({ id }) => !failingNow.has(id)).map((test) => ({ ...common, file: test.file ?? file, test }));
  });
}

function testOfSnapshot(file: string): string {
  return file.replace(/__snapshots__\/([^/]+)\.snap$/, "$1");
}

/** The gate for those of the files that it ran. When it does not name files, it may have run any. */
function gateFor({ check }: CheckResult, files: string[], before: readonly CheckResult[], root: string): Check[] {
  const tests = before.find((gate) => gate.check.name === check.name)?.tests ?? [];
  const own = new Set(tests.map(({ file }) => file));
  if (tests.length === 0 || own.has(undefined)) return [narrowed(check, files, root)];
  const its = files.filter((file) => own.has(file));
  return its.length > 0 ? [narrowed(check, its, root)] : [];
}

/** This story's criterion commands, and those of passed stories, that run one of the files. */
function commandsThatRun(files: readonly string[], { policy }: Work, { criteria, gates }: Ran): Check[] {
  const own = criteria.flatMap(({ results }) => results).filter((result) => !gates.includes(result));
  const runsOne = (result: Pick<CheckResult, "check" | "tests">): boolean =>
    files.some((file) => runsFile(result, file));
  const earlier = policy.passedCommands.map((command) => ({ check: { name: "an earlier criterion", command } }));
  const checks = [...earlier, ...own].filter(runsOne).map(({ check }) => ({ ...check, needsTests: false }));
  return [...new Map(checks.map((check) => [commandText(check.command), check])).values()];
}

/** As far as a command's results, or else its words, tell. */
export function runsFile({ check, tests }: Pick<CheckResult, "check" | "tests">, file: string): boolean {
  const words = commandText(check.command).split(/[\s"'=;&|()]+|::/);
  return (
    (tests ?? []).some((test) => test.file === file) ||
    words.some((word) => word !== "" && `/${file}`.endsWith(`/${word.replace(/^\.\//, "")}`))
  );
}

function mentions(result: CheckResult, file: string): boolean {
  return runsFile(result, file) || result.output.includes(file);
}
