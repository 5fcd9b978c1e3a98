import path from "node:path";
import type { FileChange } from "../../git/changes.ts";
import type { CheckResult } from "../checks/check.ts";
import { type Language, languageOf, readSource } from "../guards/code/source.ts";
import { groupBy } from "../guards/group-by.ts";
import { hasTestName } from "../guards/test-files.ts";
import { importersOf } from "./importers.ts";

/** What a story changed that old tests and checks may feel. */
interface Reach {
  /** Tests, their helpers and their data. */
  edited: string[];
  /** Those of them that other files' tests depend on. */
  shared: string[];
  /** The test files that must run again. Undefined when it may be any. */
  affected?: string[];
}

// Mocha, pytest and Go load many test files into one process, where these statements of one file act on all.
// A match only has the old tests run; it is no flag by itself.
const ACTS_ON_ALL: Partial<Record<Language, RegExp>> = {
  js: /^(?!module\.|exports\.)(\w+(\(.*\))?(\.\w+)+ *=[^=]|require\.cache|sinon\.|before(Each)?\((.*\n[ \t])*?.*(\.\w+ = |\bsinon\.))/m,
  python: /^(\w+(\.\w+)+ *=[^=]|sys\.modules\b|setattr\(|\S.*\.start\(\))/m,
  go: /^func (init|TestMain)\(/m,
};

/** Finds the old tests that changes to tests, helpers and data can alter. */
export function reachOf(testChanges: readonly FileChange[], before: readonly CheckResult[], root: string): Reach {
  const actingOnAll = new Set(testChanges.filter(actsOnAllTests));
  const edited = testChanges
    .filter((file) => file.status !== "added" || actingOnAll.has(file))
    .map(({ oldPath }) => oldPath);
  const tests = before.flatMap(({ tests = [] }) => tests);
  const testFiles = [...new Set(tests.flatMap(({ file }) => file ?? []))];
  // A helper that `node --test` ran as a file is reported under its path.
  const withCases = new Set(tests.filter(({ name, file }) => name !== file).map(({ file }) => file));
  const holdsTests = (file: string): boolean => withCases.has(file) || hasTestName(file);
  const readByAll = new Set([...actingOnAll].map(({ oldPath }) => oldPath));
  const users = usersOf(edited.filter(holdsTests), testFiles, root);
  // In groups, since all the files of a Go package share one.
  const readersOf = (file: string): string[][] | undefined => {
    if (readByAll.has(file)) return undefined;
    if (holdsTests(file)) return [[file], users.get(file) ?? []];
    return holdsTests(testOfSnapshot(file)) ? [[testOfSnapshot(file)]] : undefined;
  };
  const readers = edited.map(readersOf);
  const isShared = (file: string, index: number): boolean =>
    readers[index]?.some((group) => group.some((reader) => reader !== file)) ?? true;
  return {
    edited,
    shared: edited.filter(isShared),
    affected: readers.every((each) => each !== undefined)
      ? [...new Set([...new Set(readers.flat())].flat())]
      : undefined,
  };
}

function testOfSnapshot(file: string): string {
  return file.replace(/__snapshots__\/([^/]+)\.snap$/, "$1");
}

/** Whether what a change adds to a test file can alter tests that do not import it. */
function actsOnAllTests({ path, addedLines }: FileChange): boolean {
  const language = languageOf(path);
  const pattern = language && ACTS_ON_ALL[language];
  return path.includes("__mocks__/") || (pattern?.test(readSource(path, addedLines.join("\n")).code) ?? false);
}

/** For each test file, those of `testFiles` that may use its helpers: its importers, and in Go its package. */
function usersOf(files: readonly string[], testFiles: readonly string[], root: string): Map<string, string[]> {
  const isGo = (file: string): boolean => languageOf(file) === "go";
  const packages = groupBy(testFiles.filter(isGo), path.posix.dirname);
  const users = importersOf(
    files.filter((file) => !isGo(file)),
    testFiles,
    root,
  );
  for (const file of files.filter(isGo)) users.set(file, packages.get(path.posix.dirname(file)) ?? []);
  return users;
}
