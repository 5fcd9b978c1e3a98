import * as z from "zod";
import { oneLine, printable, shortList } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import type { TestResult } from "../results/test-result.ts";

const MOST_EXPLAINED = 10;
const LONGEST_MESSAGE = 1500;

export function failedTests(tests: readonly TestResult[] = []): TestResult[] {
  return tests.filter(({ status }) => status === "failed");
}

/** A test that may fail. */
export const knownTestSchema = z.object({ id: z.string(), name: z.string() });

export type KnownTest = z.infer<typeof knownTestSchema>;

/** What each known test is in some results. One that has moved to another file is found by its name. */
export function findKnown<T extends KnownTest>(
  known: readonly T[],
  tests: readonly TestResult[] = [],
): Map<T, TestResult> {
  const ids = new Set(known.map(({ id }) => id));
  const byId = new Map(tests.map((test) => [test.id, test]));
  const strangers = new Set(failedTests(tests).filter(({ id }) => !ids.has(id)));
  const found = new Map<T, TestResult>();
  for (const each of known) {
    const test = byId.get(each.id) ?? [...strangers].find(({ name }) => name === each.name);
    if (!test) continue;
    found.set(each, test);
    strangers.delete(test);
  }
  return found;
}

export function unknownFailures(
  tests: readonly TestResult[] | undefined,
  known: readonly KnownTest[] = [],
): TestResult[] {
  const tolerated = new Set(known.length > 0 ? findKnown(known, tests).values() : []);
  return failedTests(tests).filter((test) => !tolerated.has(test));
}

/** A file that could not be loaded ran none of its tests. */
export function hasRun({ status, failure }: TestResult): boolean {
  return status !== "skipped" && failure?.kind !== "load";
}

/** Whether a test runner is known to have run, and to have found nothing to do. */
export function ranNoTest(tests: readonly TestResult[] | undefined): boolean {
  return tests?.every(({ status }) => status === "skipped") ?? false;
}

/** Such as: "adds postage" (test/cart.test.js). */
export function testLabel({ name, file }: Pick<TestResult, "name" | "file">): string {
  return mask(name === file ? file : `"${oneLine(name, 160)}"${file ? ` (${file})` : ""}`);
}

export function nameFailures(failed: readonly TestResult[]): string {
  return `${shortList(failed.map(testLabel))} ${failed.length === 1 ? "fails" : "fail"}`;
}

/** Each failing test with its message, for a retry. */
export function explainFailures(failed: readonly TestResult[]): string {
  const explained = failed
    .slice(0, MOST_EXPLAINED)
    .map((test) =>
      `${testLabel(test)}\n${printable(mask(test.failure?.message ?? "")).slice(0, LONGEST_MESSAGE)}`.trim(),
    );
  const rest = failed.slice(MOST_EXPLAINED).map(testLabel);
  return [...explained, ...(rest.length > 0 ? [`Also: ${shortList(rest, 40)}`] : [])].join("\n\n");
}

export const HOW_TO_GET_RESULTS =
  "ARC reads per-test results from vitest, jest, mocha, node:test, pytest, go test, cargo test, Maven and Gradle. " +
  "Have any other runner print TAP, or write JUnit XML and name it in .arc/config.yaml:\n" +
  '  gates: { test: { run: COMMAND, results: "reports/*.xml" } }';
