import { findUpstream, type Upstream } from "../../feature/commits/upstream.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { count, shellWord } from "../../text/format.ts";
import { dropPythonCache } from "../../verify/evidence/stale-output.ts";
import type { Refusal } from "../../verify/refusal.ts";
import { arcCommand, switchFirst } from "../advice.ts";
import type { Run } from "../run.ts";
import { policyAfterMerge } from "./check.ts";
import { landMerge } from "./land.ts";
import { findFork, type Merge, mergeUpstream } from "./merge.ts";
import { resolveConflicts } from "./resolve.ts";

/** Merges the base into the feature's branch. Unless the result passes, the branch and the files stay as they were. */
export async function syncBranch(run: Run): Promise<ExitCode> {
  const { branch, bus, main } = run;
  await run.orders.take();
  const base = run.reviewBase ?? branch.defaultRef;
  const upstream = base && (await findUpstream(main.workspace.git, base, branch.tip));
  if (!upstream)
    throw new ArcError(
      `${branch.name} has no base to merge. Name one: ${arcCommand(run, "sync", "--base", "BRANCH")}.`,
    );
  if (upstream.behind === 0) {
    bus.inform(upToDate(branch.name, upstream));
    return EXIT.ok;
  }
  const fork = await findFork(main.workspace, upstream);
  bus.inform(`Merging ${count(upstream.behind, "commit")} of ${upstream.name}.`);
  const { tip } = branch;
  let merge: Merge | undefined;
  let refusal: Refusal | undefined;
  let ref: string | undefined;
  try {
    merge = await mergeUpstream(run, upstream, fork);
    const policy = await policyAfterMerge(run, merge);
    refusal = await (merge.conflicts.length > 0 ? resolveConflicts : landMerge)(run, merge, policy);
  } catch (error) {
    // The error may be one that tells only how a run goes on.
    if (branch.tip === tip)
      bus.inform(`The merge of ${upstream.name} is taken back. ${arcCommand(run, "sync")} starts it anew.`);
    throw error;
  } finally {
    if (branch.tip === tip) ref = await takeBack(run, merge);
  }
  if (refusal) throw notMerged(run, merge, refusal, ref);
  return EXIT.ok;
}

export function upToDate(branch: string, { name }: Upstream): string {
  return `${branch} is already up to date with ${name}. ARC does not fetch; \`git fetch\` does.`;
}

/** Leaves the files and what is installed as they were. Gives the ref that keeps the agent's work, if there is any. */
async function takeBack({ main, branch, bus, signal }: Run, merge: Merge | undefined): Promise<string | undefined> {
  const { workspace } = main;
  const { git, tip, tree, root, savedWork } = workspace;
  const hasWork = merge !== undefined && tree !== merge.tree;
  const ref = hasWork ? await savedWork.keep("sync", tree, [tip, merge.upstream.commit]) : undefined;
  if (ref) bus.emit({ event: "work_set_aside", why: signal.aborted ? "unfinished" : "failed", ref });
  await workspace.restore(tip);
  dropPythonCache(root, await git.changedPaths(tip, tree));
  branch.inFlight.noteSync(undefined);
  const failure = signal.aborted ? undefined : await main.install();
  if (failure) bus.warn(`What is installed may still be the base's. ${failure.reason}`);
  return ref;
}

function notMerged(run: Run, { upstream, conflicts }: Merge, refusal: Refusal, ref: string | undefined): ArcError {
  const byHand = `${switchFirst(run)}\`git merge ${shellWord(upstream.name)}\``;
  const again = arcCommand(run, "sync");
  const advice =
    conflicts.length > 0
      ? `${again} tries again. Or resolve it yourself: ${byHand}, commit, then ${arcCommand(run, "verify")}.`
      : `There was no conflict, so no agent was called. If ${upstream.name} is at fault, mend it there and ${again} again. ` +
        `Or merge it yourself: ${byHand}. Then ${arcCommand(run, "run", "--baseline", "fix")} has a story mend the gates.`;
  const lines = [
    `${upstream.name} is not merged, and ${run.branch.name} is as it was. ${refusal.reason}`,
    refusal.detail,
    ref && `The refused work is in ${ref}`,
    advice,
  ];
  return new ArcError(lines.filter(Boolean).join("\n"), EXIT.failed);
}
