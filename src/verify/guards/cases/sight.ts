import { pathMatcher } from "../../../text/globs.ts";
import { invocationOf } from "../../invocation.ts";
import type { Step } from "../gates/steps.ts";
import { hasTestName, isTestFile, mayHoldCases } from "../test-files.ts";

const RUNNERS: [RegExp, RegExp][] = [
  [/\.[cm]?[jt]sx?$/, /^((node|tsx) .*--test\b|(vitest|jest|mocha|ava|tap|bun test)\b)/],
  [/\.py$/, /^(pytest|unittest)\b/],
];
const PARKED = /(^|\/)(\.[^/]+|_*(disabled|skip|skipped|ignored?|quarantined?)_*)\/|(^|\/)_[^/]*(\/.*)?_test\.go$/i;

/** Whether a runner that took tests from the file at `from` will take them from `to`. `steps` are what the checks run. */
export function staysInSight(from: string, to: string, steps: Step[]): boolean {
  if (PARKED.test(to) && !PARKED.test(from)) return false;
  const runner = RUNNERS.find(([files]) => files.test(from))?.[1];
  const scopes = steps.flatMap(({ words, folder }) => {
    const { program, args } = invocationOf(words);
    if (!runner?.test([program, ...args].join(" "))) return [];
    return [args.filter((arg) => /^[^-].*[/*]|^tests?$/.test(arg)).map((arg) => (folder ? `${folder}/${arg}` : arg))];
  });
  // A runner that is given paths sees nothing else. One that is given none goes by names.
  const isScoped = scopes.every((paths) => paths.length > 0) && pathMatcher(scopes.flat())(from);
  if (isScoped && !pathMatcher(scopes.flat())(to)) return false;
  if (pathMatcher(scopes.flat().filter((path) => path.includes("*")))(to)) return true;
  if (to.endsWith(".java"))
    return to.includes("src/test/") === from.includes("src/test/") && (hasTestName(to) || !hasTestName(from));
  if (!runner) return mayHoldCases(to);
  return hasTestName(from) ? hasTestName(to) || to.includes("__tests__/") : isTestFile(to) || !isTestFile(from);
}
