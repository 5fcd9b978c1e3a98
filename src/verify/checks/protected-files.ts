import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import { filesBlamed } from "./blamed-files.ts";
import { type CheckResult, describeFailures } from "./check.ts";
import { failedTests } from "./failures.ts";

/** The files that no agent may edit. */
export interface Protection {
  isOwnFile(path: string): boolean;
  /** The globs of `paths.never`. */
  never: readonly string[];
  /** The code is not an agent's. Otherwise a linter's complaint about one file may well be mended in another. */
  isBeforeWork?: boolean;
}

// Users keep the scripts of their gates in ARC's folder, and a script that fails names itself.
const DOCUMENT = /\.(md|json|ya?ml)$/;

/** The protected files that a failed check finds fault with. A failing test is about the code, wherever it stands. */
export function protectedFilesBlamed(result: CheckResult, protection: Protection): string[] {
  if (result.passed || failedTests(result.tests).length > 0) return [];
  return protectedFilesIn(result.output, result.check.name, protection);
}

/** The same, from no more than what a failed check of that name printed. */
export function protectedFilesIn(
  output: string,
  name: string,
  { isOwnFile, never, isBeforeWork }: Protection,
): string[] {
  const readsFilesSingly = (isBeforeWork ? /format|fmt|style|lint/i : /format|fmt/i).test(name);
  const forbidden = readsFilesSingly ? filesBlamed(output, pathMatcher(never)) : [];
  return [...new Set([...ownFilesBlamed(output, isOwnFile), ...forbidden])];
}

export function ownFilesBlamed(output: string, isOwnFile: (path: string) => boolean): string[] {
  return filesBlamed(output, (file) => DOCUMENT.test(file) && !file.startsWith(`${PATHS.logs}/`) && isOwnFile(file));
}

/** Stops the run, rather than pay an agent for what it cannot mend. */
export function stopIfProtectedFilesFail(results: readonly CheckResult[], protection: Protection): void {
  const failed = results.filter((result) => protectedFilesBlamed(result, protection).length > 0);
  const files = [...new Set(failed.flatMap((result) => protectedFilesBlamed(result, protection)))];
  if (failed.length > 0) throw protectedFilesFail(files, describeFailures(failed));
}

export function protectedFilesFail(files: readonly string[], failures: string): ArcError {
  return new ArcError(
    `A check fails on files that no story can mend.\n\n${failures}\n\n${ignoreAdvice(files)}\n` +
      "Then `arc run` goes on. Work that was handed in is not paid for again.",
  );
}

/** What a person must do about a check that fails on these files. */
export function ignoreAdvice(files: readonly string[]): string {
  const folder = `${PATHS.folder}/`;
  const paths = new Set(files.map((file) => (file.startsWith(folder) ? folder : file)));
  const advice = `No agent may edit ${shortList(files)}. Have the tool ignore ${shortList([...paths])}`;
  return paths.has(folder)
    ? `${advice}: \`arc init\` sets that up for the usual formatters. An edit of your own must be committed.`
    : `${advice}, or mend that yourself, and commit.`;
}
