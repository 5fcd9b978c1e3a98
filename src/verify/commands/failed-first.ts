import fs from "node:fs";
import path from "node:path";
import type { Check, CheckResult } from "../checks/check.ts";
import type { Checker } from "../checks/checker.ts";
import { unknownFailures } from "../checks/failures.ts";
import { narrowed } from "../evidence/other-trees.ts";
import type { Work } from "../work.ts";

/** Runs a gate once. If tests failed in it last time, their files run first, and may spare the rest. */
export async function runFailedFirst(work: Work, checker: Checker, gate: Check): Promise<CheckResult> {
  const { failedGates, scope, policy, base } = work;
  const last = failedGates.get(gate.name);
  const early = last && !policy.toleratesWhole(gate.name, base) && (await failsAsBefore(work, checker, gate, last));
  if (early) return early;
  const result = await checker.runOnce(gate, scope);
  if (result.passed) failedGates.delete(gate.name);
  else failedGates.set(gate.name, result);
  return result;
}

async function failsAsBefore(
  { workspace: { root }, scope }: Work,
  checker: Checker,
  gate: Check,
  { tests = [] }: CheckResult,
): Promise<CheckResult | undefined> {
  const failed = unknownFailures(tests, gate.knownFailures).filter(({ failure }) => failure?.message);
  const files = [
    ...new Set(failed.flatMap(({ file }) => (file && fs.existsSync(path.join(root, file)) ? [file] : []))),
  ];
  const check = narrowed(gate, files, root);
  if (check.command === gate.command || tests.every(({ file }) => file && files.includes(file))) return undefined;
  const result = await checker.runOnce({ ...check, name: `failed tests: ${gate.name}` }, scope);
  // A test that needs the rest of the suite fails alone too, but in another way.
  const messages = new Map(failed.map(({ id, failure }) => [id, failure?.message]));
  const now = unknownFailures(result.tests, gate.knownFailures);
  const isSame = now.some(({ id, failure }) => messages.has(id) && messages.get(id) === failure?.message);
  return isSame && !result.passed ? { ...result, check: gate } : undefined;
}
