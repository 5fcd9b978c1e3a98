import type { Changes, FileChange } from "../../git/changes.ts";
import type { CheckResult } from "../checks/check.ts";
import { takeInventory } from "../guards/cases/inventory.ts";
import { isTestSupport } from "../guards/test-files.ts";
import type { Ran } from "../work.ts";

/** The changed tests, with their helpers and data: those that are named so, and those that a runner took cases from. */
export async function changedTests(changes: Changes, ran: Ran, before: readonly CheckResult[]): Promise<FileChange[]> {
  const results = [...before, ...ran.gates, ...ran.criteria.flatMap((criterion) => criterion.results)];
  const withTests = new Set(results.flatMap(({ tests = [] }) => tests.map(({ file }) => file)));
  const found: FileChange[] = [];
  for (const file of changes.files) {
    const paths = [file.path, file.oldPath];
    if (paths.some(isTestSupport) || (paths.some((path) => withTests.has(path)) && (await isSuite(file, changes))))
      found.push(file);
  }
  return found;
}

/** Product code may hold tests too: Rust's and Vitest's inline ones, and examples in its documentation. */
async function isSuite({ path, status }: FileChange, changes: Changes): Promise<boolean> {
  if (path.endsWith(".rs")) return false;
  const text = (await (status === "deleted" ? changes.before(path) : changes.after(path))) ?? "";
  return !text.includes("import.meta.vitest") && takeInventory(path, text).cases.length > 0;
}
