import type { Changes } from "../../git/changes.ts";
import type { CheckResult } from "../checks/check.ts";
import { readInventories, type TestCase } from "../guards/cases/inventory.ts";
import type { TestResult } from "../results/test-result.ts";
import type { Comparison, GateTest } from "./compare.ts";

/** Where a result's name has the title of its case. */
interface Naming {
  suites: string;
  /** What follows the title: a subtest, or a row of a table. */
  row: string;
}

/** A test whose very body still runs, under a new title or as the twin that stood beside it, is neither lost nor added. */
export async function withoutRetitled(
  comparison: Comparison,
  gates: readonly CheckResult[],
  changes: Changes,
): Promise<Comparison> {
  if (comparison.lost.length === 0) return comparison;
  const passing = gates.flatMap(({ tests = [] }) => tests.filter(({ status }) => status === "passed"));
  const withTests = new Set([...comparison.lost, ...passing].map(({ file }) => file));
  const files = await Promise.all(
    changes.files
      .filter(({ path, oldPath }) => withTests.has(path) || withTests.has(oldPath))
      .map((file) => readInventories(file, changes)),
  );
  const [before, after] = [files.flatMap((file) => file.before.cases), files.flatMap((file) => file.after.cases)];
  const added = new Set(comparison.added);

  const stillRuns = (test: GateTest, old: TestCase): boolean => {
    const was = namingOf(test, old);
    if (!was) return false;
    const copies = after.filter(({ body }) => body === old.body);
    const asCopy = (other: TestResult): Naming | undefined =>
      copies.map((copy) => namingOf(other, copy)).find((naming) => naming?.row === was.row);
    const heir = [...added].find((other) => other.gate === test.gate && asCopy(other));
    // In another suite, the same body may have another set-up.
    return heir
      ? added.delete(heir)
      : passing.some((other) => other.file === test.file && asCopy(other)?.suites === was.suites);
  };
  const lost = comparison.lost.filter((test) => !before.some((old) => stillRuns(test, old)));
  return { ...comparison, lost, added: [...added] };
}

/** Undefined when the result is not one of this case. A file that is one test goes by its path. */
function namingOf({ file, name }: TestResult, source: TestCase): Naming | undefined {
  if (file !== source.path) return undefined;
  const title = ` > ${source.name || source.path}`;
  const whole = ` > ${name}`;
  const start = whole.lastIndexOf(title);
  const row = whole.slice(start + title.length);
  return start !== -1 && /^($|\[| > )/.test(row) ? { suites: whole.slice(0, start), row } : undefined;
}
