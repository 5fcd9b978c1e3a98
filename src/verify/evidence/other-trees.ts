import fs from "node:fs";
import path from "node:path";
import type { Changes, FileChange } from "../../git/changes.ts";
import type { EventScope } from "../../journal/events.ts";
import { isIgnoreFile } from "../../workspace/ignored.ts";
import { type Check, type CheckResult, commandText } from "../checks/check.ts";
import { withDocTestsOf } from "../guards/code/doc-tests.ts";
import { withInlineTestsOf } from "../guards/code/inline-tests.ts";
import { onlyCommand } from "../results/only.ts";
import type { Work } from "../work.ts";
import { dropPythonCache } from "./stale-output.ts";

type Place = Pick<Work, "workspace" | "checker" | "base">;

/** A tree that mixes the work with its base. */
export interface Mix {
  /** These are as the base has them. */
  paths: string[];
  /** These have both old and new parts. */
  contents?: Map<string, string>;
}

const PROSE = /\.(md|mdx|rst|adoc)$/i;
const SIDE_GATE = /lint|format|style|type/i;
const BUILD_GATE = /build|compile|gen/i;
const TEST_GATE = /test|spec|e2e/i;
// A shell gets its command as one argument, and Linux starts no program with one over 128 KB.
const LONGEST_COMMAND_BYTES = 100_000;

/** Runs checks on another tree than the captured one, and then brings that back. */
export async function onTree<T>(
  { workspace, checker, base }: Place,
  { paths, contents }: Mix,
  checks: () => Promise<T>,
): Promise<T> {
  const { tree, root } = workspace;
  // With an older ignore file, dependencies and build output would be taken for leftovers.
  const reverted = paths.filter((file) => !isIgnoreFile(file));
  const rewritten = [...reverted, ...(contents?.keys() ?? [])];
  dropPythonCache(root, rewritten);
  if (reverted.length > 0) await workspace.revert(reverted, base);
  for (const [file, content] of contents ?? []) fs.writeFileSync(path.join(root, file), content);
  if (contents?.size) await workspace.capture();
  const outcome = await checker.onOtherTree(checks);
  dropPythonCache(root, rewritten);
  await workspace.restore(tree);
  return outcome;
}

/** The tree before the story. */
export function withoutWork({ files }: Changes): Mix {
  return { paths: pathsOf(files) };
}

/** The story's `tests` on the old code. */
export async function withOldCode(changes: Changes, tests: readonly FileChange[]): Promise<Mix> {
  const contents = await mixInlineTests(changes, tests, (file, before, after) => withTestsOf(file, before, after));
  const onlyTests = new Set<string>();
  for (const [file, content] of contents) if (content === (await changes.after(file))) onlyTests.add(file);
  const isCode = ({ path }: FileChange): boolean => !PROSE.test(path) && !onlyTests.has(path);
  return { paths: pathsOf(otherFiles(changes, tests).filter(isCode)), contents };
}

/** The story's code under the old versions of these `tests` and `settings`. */
export async function withOldTests(
  changes: Changes,
  tests: readonly FileChange[],
  settings: readonly FileChange[] = [],
): Promise<Mix> {
  const contents = await mixInlineTests(changes, tests, (file, before, after) => withTestsOf(file, after, before));
  return { paths: pathsOf([...tests, ...settings]), contents };
}

/** A linter or a type checker, whose failure says nothing of a test. */
export function isSideGate({ check, tests }: CheckResult): boolean {
  return !tests && SIDE_GATE.test(check.name);
}

export function isTestGate({ check, tests }: Pick<CheckResult, "check" | "tests">): boolean {
  return tests !== undefined || check.only !== undefined || TEST_GATE.test(check.name);
}

/** The gates that build. They come first on another tree, or its tests would run on what the work compiled to. */
export function buildGates(gates: readonly CheckResult[]): Check[] {
  return gates.filter((gate) => gate.isGreen && !isSideGate(gate) && !isTestGate(gate)).map(({ check }) => check);
}

/** Builds the work again, if another tree has been built since. What git ignores would otherwise stay that tree's. */
export async function rebuild({ checker, scope }: Work, gates: readonly CheckResult[]): Promise<void> {
  await checker.thenCleanUp(() =>
    checker.runGates(
      buildGates(gates).filter(({ name }) => BUILD_GATE.test(name)),
      scope,
    ),
  );
}

/** A gate for some test files alone, where ARC knows how; else the whole gate. */
export function narrowed(check: Check, files: readonly string[], root: string): Check {
  const gate = { run: commandText(check.command), only: check.only };
  const command = onlyCommand(gate, files, root);
  return command && Buffer.byteLength(command) <= LONGEST_COMMAND_BYTES ? { ...check, command } : check;
}

/** What the gates give on the base, whose code differs in `paths`. */
export function runGatesOnBase(
  place: Place,
  paths: string[],
  gates: readonly Check[],
  scope?: EventScope,
): Promise<CheckResult[]> {
  return onTree(place, { paths }, () => place.checker.runGates(gates, scope));
}

function otherFiles({ files }: Changes, some: readonly FileChange[]): FileChange[] {
  const excluded = new Set(some);
  return files.filter((file) => !excluded.has(file));
}

function pathsOf(files: readonly FileChange[]): string[] {
  return [...new Set(files.flatMap(({ path, oldPath }) => [path, oldPath]))];
}

// Rust and Python keep tests in the files of their code. Only a file whose tests the story changed is mixed.
async function mixInlineTests(
  changes: Changes,
  tests: readonly FileChange[],
  mix: (file: string, before: string, after: string) => string,
): Promise<Map<string, string>> {
  const contents = new Map<string, string>();
  for (const { path, status } of otherFiles(changes, tests)) {
    if (status !== "modified" || !/\.(rs|py)$/.test(path)) continue;
    const [before = "", after = ""] = await Promise.all([changes.before(path), changes.after(path)]);
    if (withTestsOf(path, after, before) !== after) contents.set(path, mix(path, before, after));
  }
  return contents;
}

function withTestsOf(path: string, code: string, other: string): string {
  return withDocTestsOf(path, withInlineTestsOf(path, code, other), other);
}
