import type { Changes } from "../../git/changes.ts";
import { count, oneLine, shortList } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { commandText } from "../checks/check.ts";
import { hasTestName } from "../guards/test-files.ts";
import type { TestResult } from "../results/test-result.ts";
import type { FoundFlag, Ran } from "../work.ts";
import type { Comparison } from "./compare.ts";
import type { OldFailure } from "./old-tests.ts";

const MOST_FILES = 12;
// Stack frames, and the marks with which runners point at a line.
const NOISE = /^\s+at .*|^stack backtrace:[\s\S]*|^note: run with .*|^[>E] {3}|^[\s^~]+$|[\u2500-\u257f]{3,}/gm;

/** One flag a file, for its old tests that fail on the new code or no longer run. */
export function flagOldTests(failures: readonly OldFailure[], { lost, broken }: Comparison): FoundFlag[] {
  const files = [...new Set([...failures, ...broken, ...lost].map(({ file }) => file))];
  const flags = files.slice(0, MOST_FILES).map((file) => {
    const isOwn = (each: { file?: string }): boolean => each.file === file;
    return flagFile(file, failures.filter(isOwn), broken.filter(isOwn), lost.filter(isOwn));
  });
  const rest = files.slice(MOST_FILES).map((file) => file ?? "an unknown file");
  const text = `Old tests also fail or no longer run in ${count(rest.length, "more file")}: ${shortList(rest, 20)}`;
  return rest.length > 0 ? [...flags, { kind: "test_not_run", text }] : flags;
}

/** While a gate is red for known failures, a test file of the story's may never be reached. */
export function flagUnreached({ files }: Changes, { gates, criteria }: Ran): FoundFlag[] {
  const tests = [...gates, ...criteria.flatMap(({ results }) => results)].flatMap((result) => result.tests ?? []);
  const reached = new Set(tests.filter(({ failure }) => failure?.kind !== "load").map(({ file }) => file));
  if (!gates.some(({ isGreen, tests }) => !isGreen && tests) || reached.has(undefined)) return [];
  return files
    .filter(({ path, status }) => status !== "deleted" && hasTestName(path) && !reached.has(path))
    .map(({ path }) => ({
      kind: "test_not_run",
      file: path,
      text: `${path}: the story changes it, but none of its tests ran`,
    }));
}

function flagFile(
  file: string | undefined,
  failures: OldFailure[],
  broken: TestResult[],
  lost: TestResult[],
): FoundFlag {
  const failing = [
    ...new Map([...failures.flatMap(({ test }) => test ?? []), ...broken].map((test) => [test.id, test])).values(),
  ];
  const failure = describeFailure(file, failures, failing);
  const areSame = lost.length === failing.length && lost.every(({ id }) => failing.some((test) => test.id === id));
  const [one, many] = ["no longer runs", "no longer run"];
  const loss = areSame ? (lost.length === 1 ? `it ${one}` : `they ${many}`) : subject(lost, one, many);
  const text = [failure, lost.length > 0 && loss].filter(Boolean).join("; ");
  const kind = failures.some((each) => each.isAboutSettings) ? "setting" : failure ? "old_test_fails" : "test_not_run";
  return { kind, file, text: file ? `${file}: ${text}` : text };
}

function describeFailure(file: string | undefined, failures: OldFailure[], failing: TestResult[]): string | undefined {
  const [first] = failures;
  const causes = first?.causes.filter((cause) => cause !== file) ?? [];
  const once = (undone: string[]): string =>
    undone.length > 0 ? ` once the story's change to ${shortList(undone, 3)} is undone` : "";
  if (failing.length === 0) {
    const command = first && oneLine(commandText(first.result.check.command), 80);
    return (
      command &&
      `\`${command}\` fails on the new code${once(file ? [file, ...causes] : causes)} (${gist(first.result.output)})`
    );
  }
  const what = failing.every(({ failure }) => failure?.kind === "load")
    ? "its old tests cannot be imported or built"
    : subject(failing, "fails", "fail");
  const before =
    failures.length > 0 && failures.every(({ failedBefore }) => failedBefore) ? ", as before the story" : "";
  return `${what} on the new code${once(causes)}${before} (${gist(failing[0]?.failure?.message)})`;
}

function subject(tests: readonly TestResult[], one: string, many: string): string {
  const names = shortList(tests.map(({ name }) => `"${oneLine(name, 120)}"`));
  return tests.length === 1 ? `the old test ${names} ${one}` : `the old tests ${names} ${many}`;
}

function gist(message = ""): string {
  return oneLine(mask(message).replace(NOISE, ""), 240) || "it gave no message";
}
