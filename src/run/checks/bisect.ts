import { withoutOwnFiles } from "../../context/diff.ts";
import { commitBeforeStories, readRevertCommit, readStoryCommit } from "../../feature/commits/commit-message.ts";
import type { Slot } from "../../story/slot.ts";
import type { CheckResult } from "../../verify/checks/check.ts";
import { failedTests, unknownFailures } from "../../verify/checks/failures.ts";
import { buildGates, onTree } from "../../verify/evidence/other-trees.ts";
import type { Run } from "../run.ts";

type Tracing = Pick<Run, "branch" | "checks">;

/** A commit of the feature that changes code. */
interface Suspect {
  commit: string;
  /** Undefined for a commit that a person made. */
  storyId?: string;
  /** The story that it takes out. */
  reverted?: string;
}

/** Where a gate's failure comes from. */
export type Cause =
  | { kind: "commit"; culprit: Suspect }
  /** The result on the feature's base, with only the tests that fail in both. */
  | { kind: "base"; result: CheckResult };

/** How shells, package managers, make and test runners say that there is nothing to run. */
const NOTHING_TO_RUN =
  /missing script|couldn't find a script|(command|script) "\S+" not found|no rule to make target|no such file|can(no|')t (open|find module)|no test(s| files) found|file or directory not found/i;

/** Finds, by halving, the first of the feature's commits on which a gate fails as it does on the tip. */
export async function bisect(run: Tracing, slot: Slot, failure: CheckResult): Promise<Cause> {
  const { branch } = run;
  const base = await commitBeforeStories(slot.workspace.git, branch.tip, branch.feature);
  const suspects = await suspectsSince(run, base);
  // By their names where it can, since a test cannot be blamed on a commit from before it existed.
  const ids = new Set(unknownFailures(failure.tests, failure.check.knownFailures).map(({ id }) => id));
  const sharedWith = ({ tests }: CheckResult): CheckResult["tests"] =>
    failedTests(tests).filter(({ id }) => ids.has(id));
  const failsAlike = (result: CheckResult): boolean =>
    ids.size > 0 ? Boolean(sharedWith(result)?.length) : !result.passed && (!isAbsent(result) || isAbsent(failure));

  const atBase = suspects.length > 0 ? await runAt(run, slot, failure, base) : failure;
  let [good, bad] = [-1, failsAlike(atBase) ? -1 : suspects.length - 1];
  while (bad - good > 1) {
    // Reverts go first. If the gate passes after one, what it undid is not the cause, though that may have failed alike.
    const revert = suspects.findLastIndex(({ reverted }, index) => reverted !== undefined && index < bad);
    const middle = revert > good ? revert : Math.floor((good + bad) / 2);
    if (failsAlike(await runAt(run, slot, failure, suspects[middle]?.commit ?? base))) bad = middle;
    else good = middle;
  }
  const culprit = suspects[bad];
  return culprit
    ? { kind: "commit", culprit }
    : { kind: "base", result: { ...atBase, check: failure.check, tests: sharedWith(atBase) } };
}

/** A story may have brought the gate's script or its tool. On the commits before that, the gate is not red but absent. */
function isAbsent({ missing, output }: CheckResult): boolean {
  return missing !== undefined || NOTHING_TO_RUN.test(output);
}

async function suspectsSince({ branch }: Tracing, base: string): Promise<Suspect[]> {
  const log = ["log", "-z", "--first-parent", "--reverse", "--no-show-signature", "--format=%H%n%B"];
  const code = withoutOwnFiles(branch.feature.backlogPath);
  const entries = await branch.workspace.git.list(...log, `${base}..${branch.tip}`, "--", ...code);
  return entries.map((entry) => ({
    commit: entry.slice(0, entry.indexOf("\n")),
    storyId: readStoryCommit(entry)?.storyId,
    reverted: readRevertCommit(entry)?.storyId,
  }));
}

async function runAt(
  { branch, checks }: Tracing,
  slot: Slot,
  { check }: CheckResult,
  commit: string,
): Promise<CheckResult> {
  const { workspace, checker } = slot;
  const paths = await workspace.git.changedPaths(commit, branch.tip, withoutOwnFiles(branch.feature.backlogPath));
  return onTree({ workspace, checker, base: commit }, { paths }, async () => {
    // The cause may be a dependency.
    await slot.prepare();
    for (const build of buildGates(checks.resultsAt(branch.tip) ?? []))
      await checker.runOnce({ ...build, name: `bisect: ${build.name}` }, {});
    return checker.runOnce({ ...check, name: `bisect: ${check.name}` }, {});
  });
}
