import path from "node:path";
import type { FileChange } from "../../git/changes.ts";
import { readText } from "../../os/files.ts";
import type { CheckResult } from "../checks/check.ts";
import { type Language, languageOf, readSource } from "../guards/code/source.ts";
import { hasTestName } from "../guards/test-files.ts";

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
  const actingOnAll = testChanges.filter(actsOnAllTests);
  const edited = testChanges
    .filter((file) => file.status !== "added" || actingOnAll.includes(file))
    .map(({ oldPath }) => oldPath);
  const tests = before.flatMap(({ tests = [] }) => tests);
  const testFiles = [...new Set(tests.flatMap(({ file }) => file ?? []))];
  // A helper that `node --test` ran as a file is reported under its path.
  const withCases = new Set(tests.filter(({ name, file }) => name !== file).map(({ file }) => file));
  const holdsTests = (file: string): boolean => withCases.has(file) || hasTestName(file);
  const readersOf = (file: string): string[] | undefined => {
    if (actingOnAll.some(({ oldPath }) => oldPath === file)) return undefined;
    if (holdsTests(file)) return [file, ...usersOf(file, testFiles, root)];
    return holdsTests(testOfSnapshot(file)) ? [testOfSnapshot(file)] : undefined;
  };
  const readers = edited.map(readersOf);
  return {
    edited,
    shared: edited.filter((file, index) => readers[index]?.some((reader) => reader !== file) ?? true),
    affected: readers.every((each) => each !== undefined) ? [...new Set(readers.flat())] : undefined,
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

/** Those of `testFiles` that may use the helpers in a test file: its importers, and in Go the rest of its package. */
function usersOf(file: string, testFiles: readonly string[], root: string): string[] {
  const { dir, name, ext } = path.posix.parse(file);
  const others = testFiles.filter((other) => other !== file && languageOf(other) === languageOf(file));
  if (ext === ".go") return others.filter((other) => path.posix.dirname(other) === (dir || "."));
  const imported = new RegExp(String.raw`\b(import|require|from|mod|extends)\b.*\b${name.replace(/\W/g, ".")}\b`);
  return others.filter((other) => imported.test(readText(path.join(root, other)) ?? ""));
}
