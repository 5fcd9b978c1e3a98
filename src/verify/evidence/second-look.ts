import path from "node:path";
import type { FileChange } from "../../git/changes.ts";
import { shortList } from "../../text/format.ts";
import type { Check, CheckResult } from "../checks/check.ts";
import { stepsAfter } from "../guards/gates/index.ts";
import { isTestSupport } from "../guards/test-files.ts";
import { invocationOf, scriptFileOf } from "../invocation.ts";
import type { Ran, Work } from "../work.ts";
import { runBy } from "./old-tests.ts";
import { buildGates, onTree, withOldTests, withoutWork } from "./other-trees.ts";

/**
 * A command decides a criterion alone only if it failed before the story, and runs nothing that the story wrote to check itself.
 * Gives, by the criterion's number, why the judge must look too.
 */
export async function doubtCommands(
  work: Work,
  ran: Ran,
  testChanges: readonly FileChange[],
  before: readonly CheckResult[],
): Promise<Map<number, string>> {
  const { changes } = work;
  const doubts = new Map<number, string>();
  // A sentence that only names gates claims no more than that they pass.
  let open = ran.criteria.filter(
    ({ plan, results }) => !plan.judged && (plan.isVerify || results.some((result) => !ran.gates.includes(result))),
  );
  const doubt = async (why: (results: CheckResult[]) => Promise<string | false | undefined>): Promise<void> => {
    for (const { plan, results } of open) {
      const reason = await why(results);
      if (reason) doubts.set(plan.number, reason);
    }
    open = open.filter(({ plan }) => !doubts.has(plan.number));
  };
  const rerun = (label: string, check: Check): Promise<CheckResult> =>
    work.checker.runOnce({ ...check, name: `${label}: ${check.name}` }, work.scope);
  const pass = async (label: string, results: readonly CheckResult[]): Promise<boolean> => {
    for (const build of buildGates(ran.gates)) await rerun(label, build);
    for (const { check } of results) if (!(await rerun(label, check)).passed) return false;
    return true;
  };

  await doubt(async (results) => {
    const written = (await Promise.all(results.map((result) => writtenChecks(work, result)))).flat();
    return written.length > 0 && `it runs ${shortList([...new Set(written)])}, which the story wrote or changed`;
  });
  const wasGreen = "it passed before the story too";
  const passedBefore = ({ check }: CheckResult): boolean =>
    before.some((gate) => gate.check.name === check.name && gate.passed);
  await doubt(async (results) => (changes.files.length === 0 || results.every(passedBefore)) && wasGreen);
  // ARC adds a story for a regression only when it has seen the command fail.
  if (open.length > 0 && work.story.addedBy !== "regression")
    await onTree(work, withoutWork(changes), () =>
      doubt(async (results) => (await pass("before the story", results)) && wasGreen),
    );

  // Where results name no file, only running shows whether the command leans on the story's tests.
  const mix = await withOldTests(changes, testChanges);
  open = open.filter(({ results }) => results.some(({ tests }) => !tests?.every(({ file }) => file)));
  if (open.length > 0 && (mix.paths.length > 0 || mix.contents?.size)) {
    const leans = "only with tests that the story wrote or changed";
    await onTree(work, mix, () => doubt(async (results) => !(await pass("old tests", results)) && leans));
  }
  return doubts;
}

/** The story's files that a command runs as a test, or as a program whose exit code is the verdict. */
async function writtenChecks({ changes, story, gates }: Work, result: CheckResult): Promise<string[]> {
  const steps = await stepsAfter({ changes, story, commands: [result.check.command], gates: Object.values(gates) });
  const scripts = steps.flatMap(({ words, folder, piped }) => {
    const script = piped ? undefined : scriptFileOf(invocationOf(words))?.file;
    return script ? [path.posix.join(folder, script)] : [];
  });
  const origins = steps.flatMap(({ via, words }) => via.map((origin) => ({ ...origin, program: words[0] ?? "" })));
  const runs = runBy(result);
  const reported = new Set(result.tests?.map(({ file }) => file));
  const isRun = (file: FileChange): boolean =>
    (isTestSupport(file.path) && runs(file.path)) ||
    reported.has(file.path) ||
    scripts.includes(file.path) ||
    // Of a manifest or a Makefile, only the entry that is run counts.
    origins.some(
      ({ path, entry, program }) =>
        path === file.path && (!entry || file.addedLines.some((line) => line.includes(program))),
    );
  return changes.files.filter(isRun).map((file) => file.path);
}
