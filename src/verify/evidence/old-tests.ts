import { posix } from "node:path";
import type { FileChange } from "../../git/changes.ts";
import { type Check, type CheckResult, commandText } from "../checks/check.ts";
import { failedTests } from "../checks/failures.ts";
import { changedSettings } from "../guards/flags/settings.ts";
import type { TestResult } from "../results/test-result.ts";
import type { Ran, Work } from "../work.ts";
import { isSideGate, isTestGate, narrowed, onTree, withOldTests } from "./other-trees.ts";
import { reachOf } from "./reach.ts";

/** Something that passed before, or passes now, and fails on the new code under the old tests or settings. */
export interface OldFailure {
  /** The test's file, else the changed file that is the likely cause. */
  file?: string;
  test?: TestResult;
  result: CheckResult;
  /** The helpers, data and settings that were put back, and that it may depend on. */
  causes: string[];
  isAboutSettings: boolean;
  /** It was red already, and the story has changed it so that it no longer fails. */
  failedBefore?: boolean;
}

// The tools that each kind of gate runs, as the names of their settings' files have them.
const TOOLS = {
  type: /[tj]sconfig|mypy|pyright/,
  lint: /lint|biome|prettier|ruff|flake8|isort|clippy|fmt|golangci|staticcheck|editorconfig/,
  test: /jest|vite|mocha|test\.|playwright|cypress|karma|coverage/,
};

/** When a story changes or removes tests, their helpers and data, or a checker's settings, runs the old ones on its code. */
export async function runOldTests(
  work: Work,
  ran: Ran,
  testChanges: readonly FileChange[],
  before: readonly CheckResult[],
): Promise<OldFailure[]> {
  const { changes, checker, scope, workspace } = work;
  const settings = await changedSettings(changes);
  const mix = await withOldTests(changes, testChanges, settings);
  const inline = [...(mix.contents?.keys() ?? [])];
  const { edited, shared, affected } = reachOf(testChanges, before, workspace.root);
  const settingFiles = settings.map(({ oldPath }) => oldPath);
  if (edited.length + inline.length + settings.length === 0) return [];

  const files = settings.length + inline.length === 0 ? affected : undefined;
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

  // One that passed before and fails in a green gate is kept, so that its flag names what hides the failure.
  const passed = new Set(
    before.flatMap(({ tests = [] }) => tests.filter(({ status }) => status === "passed").map(({ id }) => id)),
  );
  const redBefore = new Set(before.flatMap(({ tests }) => failedTests(tests).map(({ id }) => id)));
  const stillRed = new Set(
    ran.gates.flatMap(({ tests }) => failedTests(tests).map(({ id }) => id)).filter((id) => !passed.has(id)),
  );
  return results.flatMap((result): OldFailure[] => {
    const failed = failedTests(result.tests);
    const isAboutSettings = settings.length > 0 && (isSideGate(result) || edited.length + inline.length === 0);
    const ownSettings = settingsOf(result, settingFiles);
    const causes = isAboutSettings ? ownSettings : [...new Set([...shared, ...ownSettings])];
    const file = isAboutSettings ? ownSettings[0] : (edited.find(mentionedBy(result)) ?? edited[0] ?? inline[0]);
    const common = { result, causes, isAboutSettings };
    if (failed.length === 0) return result.isGreen ? [] : [{ ...common, file }];
    return failed
      .filter(({ id }) => !stillRed.has(id))
      .map((test) => ({ ...common, file: test.file ?? file, test, failedBefore: redBefore.has(test.id) }));
  });
}

/** Leaves out the settings that are plainly of another kind of gate, unless only such ones changed. */
function settingsOf(result: CheckResult, files: string[]): string[] {
  const kind = !isSideGate(result) ? "test" : /type/i.test(result.check.name) ? "type" : "lint";
  const isOf = (tools: RegExp, file: string): boolean => tools.test(posix.basename(file));
  const own = files.filter(
    (file) => isOf(TOOLS[kind], file) || !Object.values(TOOLS).some((tools) => isOf(tools, file)),
  );
  return own.length > 0 ? own : files;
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
  const runsOne = (result: Pick<CheckResult, "check" | "tests">): boolean => files.some(runBy(result));
  const earlier = policy.passedCommands.map((command) => ({ check: { name: "an earlier criterion", command } }));
  const checks = [...earlier, ...own].filter(runsOne).map(({ check }) => ({ ...check, needsTests: false }));
  return [...new Map(checks.map((check) => [commandText(check.command), check])).values()];
}

/** Whether a command runs a file, as far as its results, or else its words, tell. */
export function runBy({ check, tests = [] }: Pick<CheckResult, "check" | "tests">): (file: string) => boolean {
  const reported = new Set(tests.map(({ file }) => file));
  const words = new Set(
    commandText(check.command)
      .split(/[\s"'=;&|()]+|::/)
      .map((word) => word.replace(/^\.\//, "")),
  );
  return (file) =>
    reported.has(file) || file.split("/").some((_, index, parts) => words.has(parts.slice(index).join("/")));
}

function mentionedBy(result: CheckResult): (file: string) => boolean {
  const isRun = runBy(result);
  return (file) => isRun(file) || result.output.includes(file);
}
