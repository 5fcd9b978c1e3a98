import { syncCommitMessage } from "../../feature/commits/commit-message.ts";
import type { AgentSummary } from "../../journal/records.ts";
import { isEndGate } from "../../verify/checks/check.ts";
import type { CheckPolicy } from "../../verify/checks/policy.ts";
import type { Refusal } from "../../verify/refusal.ts";
import type { Run } from "../run.ts";
import { type CheckedMerge, checkMerge } from "./check.ts";
import type { Merge } from "./merge.ts";
import { isOwnFile } from "./own-files.ts";

/** An agent's part in a merge. */
interface Resolution {
  account: AgentSummary;
  screen(): Promise<Refusal | undefined>;
}

/** Checks the captured merge, and makes it the next commit. */
export async function landMerge(
  run: Run,
  merge: Merge,
  policy: CheckPolicy,
  resolution?: Resolution,
): Promise<Refusal | undefined> {
  const { branch, bus, config, feature } = run;
  const { name, commit: secondParent } = merge.upstream;
  const check = async (): Promise<CheckedMerge | Refusal> =>
    (await resolution?.screen()) ?? checkMerge(run, merge, policy);
  const work = await check();
  if (work.kind === "refused") return work;

  const conflicts = merge.conflicts.map(({ path }) => path);
  const gates = work.gates.map((result) => result.check);
  const facts = { base: name, conflicts, gates: gates.map((gate) => gate.name), account: resolution?.account };
  const refusal = await branch.addMergeCommit({
    name: `the merge of ${name}`,
    workspace: run.main.workspace,
    secondParent,
    work,
    message: () => syncCommitMessage(config.commit.message, feature.name, facts),
    isOwnFile: (file) => isOwnFile(feature, file),
    recheck: check,
  });
  if (refusal) return refusal;

  bus.emit({ event: "branch_synced", base: name, base_commit: secondParent, commit: branch.tip, conflicts });
  const ends = gates.filter(isEndGate).map((gate) => gate.name);
  if (ends.length > 0 && gates.length === policy.gateChecks().length)
    bus.emit({ event: "end_gates_passed", commit: branch.tip, gates: ends });
  for (const note of merge.notes) bus.warn(note);
  return undefined;
}
