import { shortList } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import { type Check, type CheckResult, commandText, describeResult } from "../checks/check.ts";
import type { Checker } from "../checks/checker.ts";
import { type Refusal, refuse } from "../refusal.ts";
import type { Work } from "../work.ts";
import { runFailedFirst } from "./failed-first.ts";
import { failureDetail } from "./failure-detail.ts";
import { fixCommand } from "./fix-command.ts";

/** A command has changed the captured work, so the checks must start again. */
export interface Amended {
  kind: "amended";
  /** For the user. */
  note: string;
}

// One gate's fix may undo another's, and that must come to an end.
const MOST_FIXES = 2;

/** Runs gates on a story's work, up to the first failure that is not tolerated. */
export async function runGatesOnWork(
  work: Work,
  checker: Checker,
  gates: readonly Check[],
): Promise<CheckResult[] | Refusal | Amended> {
  const results: CheckResult[] = [];
  for (const gate of gates) {
    const run = (): Promise<CheckResult> => runFailedFirst(work, checker, gate);
    const first = await run();
    const fixed = !first.passed && (await runFix(work, checker, first));
    if (fixed) return fixed;
    const result = await checker.retry(first, work.scope, run);
    if (!result.passed && !work.policy.toleratesWhole(gate.name, work.base))
      return refuse("gate", `The gate ${describeResult(result)}.`, await failureDetail(work, result));
    const regenerated = result.passed && (await keepRegenerated(work, checker, gate));
    if (regenerated) return regenerated;
    results.push(result);
  }
  return results;
}

async function runFix(work: Work, checker: Checker, { check, timedOut }: CheckResult): Promise<Amended | undefined> {
  const { amendments, changes, workspace, scope } = work;
  const name = `fix: ${check.name}`;
  if (!amendments || timedOut || amendments.filter((each) => each === name).length >= MOST_FIXES) return undefined;
  const command = fixCommand({ run: commandText(check.command), fix: check.fix }, workspace.root);
  if (!command) return undefined;
  const own = new Set(changes.files.map(({ path }) => path));
  const kept = await checker.amend({ name, command }, scope, (file) => own.has(file));
  if (kept.length === 0) return undefined;
  amendments.push(name);
  return { kind: "amended", note: `The gate ${check.name} failed, and its fix changed ${shortList(kept)}.` };
}

/** Once a gate, since what it writes may differ every time. */
async function keepRegenerated(
  { amendments, story, isOwnFile }: Work,
  checker: Checker,
  gate: Check,
): Promise<Amended | undefined> {
  if (!amendments || story.files.length === 0 || amendments.includes(gate.name)) return undefined;
  const isNamed = pathMatcher(story.files);
  const kept = await checker.undoEdits((file) => isNamed(file) && !isOwnFile(file));
  if (kept.length === 0) return undefined;
  amendments.push(gate.name);
  return { kind: "amended", note: `The gate ${gate.name} regenerated ${shortList(kept)}, which joins the story.` };
}
