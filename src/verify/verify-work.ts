import type { Verification } from "../journal/records.ts";
import { pathMatcher } from "../text/globs.ts";
import type { CheckResult } from "./checks/check.ts";
import type { Amended } from "./commands/gates.ts";
import { runCommandsOnce } from "./commands/run-commands.ts";
import { conclude } from "./conclude.ts";
import { planCriteria } from "./criteria.ts";
import { checksOf } from "./criterion-checks.ts";
import { gatherEvidence } from "./evidence/gather.ts";
import { rebuild } from "./evidence/other-trees.ts";
import { dropPythonCache } from "./evidence/stale-output.ts";
import type { Refusal } from "./refusal.ts";
import { type Screening, screenChanges, touchedPaths } from "./screen.ts";
import type { Work } from "./work.ts";

export interface Verified {
  verification: Verification;
  gateResults: CheckResult[];
  /** Tracked files that the checks write otherwise than the work has them. */
  stale: string[];
}

/** The first layers, which only read the change: paths, secrets and guards. */
export function screenWork(work: Work): Promise<Screening | Refusal> {
  const { story, changes, config, gates, policy, approved } = work;
  const plans = planCriteria(story, gates, work.workspace.root);
  const commands = [
    ...Object.values(gates),
    ...plans.flatMap((plan) => checksOf(plan, gates)).map(({ command }) => command),
    ...policy.guardedCommands,
  ];
  return screenChanges({ story, changes, commands, gates, never: config.paths.never, approved });
}

/** The other layers, cheapest first, up to the first that fails: gates, commands, other trees, judge. */
export async function verifyWork(work: Work, screening: Screening): Promise<Verified | Refusal | Amended> {
  const { story, changes } = work;
  dropPythonCache(work.workspace.root, touchedPaths(changes));
  const ran = await runCommandsOnce(work);
  if ("kind" in ran) return ran;
  work.queued?.noteGateResults(ran.gates);
  const evidence = (await work.checkCleanly?.()) ?? (await gatherEvidence(work, ran));
  await rebuild(work, ran.gates);
  if ("kind" in evidence) return evidence;

  const outsideScope =
    story.files.length === 0 ? [] : touchedPaths(changes).filter((path) => !pathMatcher(story.files)(path));
  const verification = await conclude(work, ran, { ...screening, evidence, outsideScope });
  return "kind" in verification ? verification : { verification, gateResults: ran.gates, stale: ran.stale };
}
