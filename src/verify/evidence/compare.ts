import type { CheckResult } from "../checks/check.ts";
import { hasRun } from "../checks/failures.ts";
import { isTestFile, isTestSupport } from "../guards/test-files.ts";
import type { TestResult } from "../results/test-result.ts";

/** A test, and the gate that ran it. */
export interface GateTest extends TestResult {
  gate: string;
}

export interface Comparison {
  /** They ran before, and no longer do. */
  lost: GateTest[];
  /** They passed before, and now fail in a gate that does not show it. */
  broken: GateTest[];
  /** They run for the first time. */
  added: GateTest[];
}

/** Compares the tests that gates ran before a change and after it. A test that only moved is neither lost nor added. */
export function compareTests(
  before: readonly CheckResult[],
  after: readonly CheckResult[],
  changed: ReadonlySet<string>,
): Comparison {
  const [old, now] = [ranIn(before), ranIn(after)];
  const added = new Set([...now].filter(([key]) => !old.has(key)).map(([, test]) => test));
  let lost = [...old].filter(([key]) => !now.has(key)).map(([, test]) => test);
  // A title may hold a time or a random value, so in an untouched file words with digits do not count.
  const likeness = ({ file, name }: GateTest): string | undefined =>
    file && !changed.has(file) ? `${file}\0${name.replace(/\S*\d\S*/g, "")}` : undefined;
  for (const keyOf of [({ name }: GateTest) => name, likeness]) {
    const heirs = new Map<string | undefined, GateTest[]>();
    for (const test of added) heirs.get(keyOf(test))?.push(test) ?? heirs.set(keyOf(test), [test]);
    heirs.delete(undefined);
    lost = lost.filter((test) => {
      const heir = heirs.get(keyOf(test))?.pop();
      return !(heir && added.delete(heir));
    });
  }
  const broken = [...now].filter(([key, { status }]) => status === "failed" && old.get(key)?.status === "passed");
  return { lost, broken: broken.map(([, test]) => test), added: [...added] };
}

function ranIn(gates: readonly CheckResult[]): Map<string, GateTest> {
  return new Map(
    gates.flatMap(({ check, tests = [] }) =>
      tests
        .filter((test) => hasRun(test) && !isHelper(test))
        .map((test) => [`${check.name}\0${test.id}`, { ...test, gate: check.name }] as const),
    ),
  );
}

/** `node --test` runs every file under `test/`, and reports one without tests as a test that passed. */
function isHelper({ name, file, status }: TestResult): boolean {
  return name === file && status === "passed" && isTestSupport(file) && !isTestFile(file);
}
