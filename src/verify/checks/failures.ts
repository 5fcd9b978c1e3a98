import { oneLine, printable, shortList } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import type { TestResult } from "../results/test-result.ts";

const MOST_EXPLAINED = 10;
const LONGEST_MESSAGE = 1500;

export function failedTests(tests: readonly TestResult[] = []): TestResult[] {
  return tests.filter(({ status }) => status === "failed");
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
