import { pathMatcher } from "../../../text/globs.ts";
import { invocationOf } from "../../invocation.ts";
import type { Step } from "../gates/steps.ts";
import { hasTestName, isTestFile, mayHoldCases } from "../test-files.ts";

const RUNNERS: [RegExp, RegExp][] = [
  [/\.[cm]?[jt]sx?$/, /^((node|tsx) .*--test\b|(vitest|jest|mocha|ava|tap|bun test)\b)/],
  [/\.py$/, /^(pytest|unittest)\b/],
];
const PARKED = /(^|\/)(\.[^/]+|_*(disabled|skip|skipped|ignored?|quarantined?)_*)\/|(^|\/)_[^/]*(\/.*)?_test\.go$/i;

/** The paths that a kind of runner is given. */
interface Scope {
  files: RegExp;
  /** A runner that is given paths sees nothing else. One that is given none goes by names. */
  isAlwaysGiven: boolean;
  covers(path: string): boolean;
  coversByGlob(path: string): boolean;
}

/** Tells whether a runner that took tests from the file at `from` will take them from `to`. `steps` are what the checks run. */
export function sightOf(steps: Step[]): (from: string, to: string) => boolean {
  const scopes = RUNNERS.map(([files, runner]) => scopeOf(files, runner, steps));
  return (from, to) =>
    staysInSight(
      from,
      to,
      scopes.find(({ files }) => files.test(from)),
    );
}

function scopeOf(files: RegExp, runner: RegExp, steps: Step[]): Scope {
  const given = steps.flatMap(({ words, folder }) => {
    const { program, args } = invocationOf(words);
    if (!runner.test([program, ...args].join(" "))) return [];
    return [args.filter((arg) => /^[^-].*[/*]|^tests?$/.test(arg)).map((arg) => (folder ? `${folder}/${arg}` : arg))];
  });
  return {
    files,
    isAlwaysGiven: given.every((paths) => paths.length > 0),
    covers: pathMatcher(given.flat()),
    coversByGlob: pathMatcher(given.flat().filter((path) => path.includes("*"))),
  };
}

function staysInSight(from: string, to: string, scope: Scope | undefined): boolean {
  if (PARKED.test(to) && !PARKED.test(from)) return false;
  if (scope?.isAlwaysGiven && scope.covers(from) && !scope.covers(to)) return false;
  if (scope?.coversByGlob(to)) return true;
  if (to.endsWith(".java"))
    return to.includes("src/test/") === from.includes("src/test/") && (hasTestName(to) || !hasTestName(from));
  if (!scope) return mayHoldCases(to);
  return hasTestName(from) ? hasTestName(to) || to.includes("__tests__/") : isTestFile(to) || !isTestFile(from);
}
