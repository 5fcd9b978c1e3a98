import type { Changes } from "../../git/changes.ts";
import type { CheckResult } from "../checks/check.ts";
import { readInventories } from "../guards/cases/inventory.ts";
import type { TestCase } from "../guards/cases/test-case.ts";
import { groupBy } from "../guards/group-by.ts";
import type { TestResult } from "../results/test-result.ts";
import type { Comparison, GateTest } from "./compare.ts";

/** A case that a result is of, and where the result's name has its title. */
interface Naming {
  body: string;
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
  const withTests = new Set([...comparison.lost, ...comparison.added].map(({ file }) => file));
  const files = await Promise.all(
    changes.files
      .filter(({ path, oldPath }) => withTests.has(path) || withTests.has(oldPath))
      .map((file) => readInventories(file, changes)),
  );
  const before = namingsAmong(files.flatMap((file) => file.before.cases));
  const after = namingsAmong(files.flatMap((file) => file.after.cases));
  const added = new Set(comparison.added);
  const keyOf = ({ gate }: GateTest, { row, body }: Naming): string => `${gate}\0${row}\0${body}`;
  const heirs = groupBy(
    comparison.added.flatMap((test) => after(test).map((naming) => ({ test, key: keyOf(test, naming) }))),
    ({ key }) => key,
  );
  const passingIn = groupBy(passing, ({ file }) => file);

  const stillRuns = (test: GateTest, was: Naming): boolean => {
    const free = heirs.get(keyOf(test, was)) ?? [];
    for (let heir = free.shift(); heir; heir = free.shift()) if (added.delete(heir.test)) return true;
    // In another suite, the same body may have another set-up.
    const isTwin = (other: TestResult): boolean =>
      after(other).find(({ body, row }) => body === was.body && row === was.row)?.suites === was.suites;
    return passingIn.get(test.file)?.some(isTwin) ?? false;
  };
  const lost = comparison.lost.filter((test) => !before(test).some((was) => stillRuns(test, was)));
  return { ...comparison, lost, added: [...added] };
}

/** Finds those of `cases` that a result may be of. */
function namingsAmong(cases: readonly TestCase[]): (test: TestResult) => Naming[] {
  const byFile = groupBy<TestCase, string | undefined>(cases, ({ path }) => path);
  const known = new Map<TestResult, Naming[]>();
  return (test) => {
    const namings = known.get(test) ?? (byFile.get(test.file) ?? []).flatMap((source) => namingOf(test, source) ?? []);
    known.set(test, namings);
    return namings;
  };
}

/** Undefined when the result is not one of this case. A file that is one test goes by its path. */
function namingOf({ name }: TestResult, source: TestCase): Naming | undefined {
  const title = ` > ${source.name || source.path}`;
  const whole = ` > ${name}`;
  const start = whole.lastIndexOf(title);
  const row = whole.slice(start + title.length);
  return start !== -1 && /^($|\[| > )/.test(row)
    ? { body: source.content.body, suites: whole.slice(0, start), row }
    : undefined;
}
