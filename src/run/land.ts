import path from "node:path";
import type { BacklogDocument } from "../backlog/model.ts";
import { addDecisions } from "../context/decisions.ts";
import type { Answer } from "../context/story-values.ts";
import { storyCommitMessage } from "../feature/commit-message.ts";
import { readChanges } from "../git/changes.ts";
import type { Decision } from "../journal/records.ts";
import { overwrite } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { type Candidate, examine } from "../story/attempt.ts";
import { criterionCommands, type Run } from "../story/context.ts";
import { conflictRefusal } from "../story/run-story.ts";
import type { StoryRun } from "../story/story-run.ts";
import { mask } from "../text/secrets.ts";
import { describeResult } from "../verify/check.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { type CommitResult, commit, commitRefused } from "../workspace/commit.ts";
import { commitTree } from "../workspace/saved-work.ts";

/** The backlog and the decision log as they will be once the story has landed. */
interface Records {
  document: BacklogDocument;
  decisions: string;
}

/** Makes verified work the feature branch's next commit, with its `passes` and its decisions. One story at a time. */
export async function land(run: Run, storyRun: StoryRun, candidate: Candidate): Promise<Refusal | undefined> {
  const { feature, main, bus, gates } = run;
  const { workspace, checker } = storyRun.slot;
  const current =
    workspace.tip === main.workspace.tip ? candidate : await catchUp(storyRun, candidate, main.workspace.tip);
  if (current.kind === "refused") return current;

  const answered = run.history.story(storyRun.story.id).answers.map(answerAsDecision);
  const decided = [...answered, ...current.account.decisions].map(
    ({ decision, rationale }): Decision => ({ decision: mask(decision), rationale: mask(rationale) }),
  );
  const records = {
    document: feature.document.withPassed(storyRun.story.id),
    decisions: addDecisions(feature.decisions, feature.name, storyRun.story.id, decided),
  };
  const { tree } = workspace;
  const runsPrograms = run.commitRunsPrograms();
  const refusal = runsPrograms
    ? await commitPastHooks(run, storyRun, current, records)
    : await commitPlainly(run, storyRun, current, records);
  if (refusal) return refusal;

  if (workspace !== main.workspace) await main.workspace.moveTo(workspace.tip);
  Object.assign(feature, records);
  if (runsPrograms) feature.reread(workspace.root);
  else checker.carryOver(tree, workspace.tip);
  const { proofs, outsideScope, redProof } = current.verification;
  const unverified = proofs.filter(({ proof }) => proof === "unverified").map(({ criterion }) => criterion);
  // From here on it has landed, whatever fails next: the flight record lets the next run write a missing event.
  storyRun.isInFlight = false;
  bus.emit({
    event: "story_passed",
    story_id: storyRun.story.id,
    title: storyRun.story.title,
    commit: workspace.tip,
    unverified,
    outside_scope: outsideScope,
    red_proof: redProof,
  });
  storyRun.finish(workspace.tip);
  // A script that the story created is guarded from now on.
  run.guardedCommands.push(...criterionCommands([storyRun.story], storyRun.gates, workspace.root));
  if (gates.notePassed(storyRun.gates, current.verification.gates))
    bus.emit({ event: "gates_fixed", gates: storyRun.gates });
  return undefined;
}

export function answerAsDecision({ question, answer }: Answer): Decision {
  return { decision: answer, rationale: `The owner's answer to: ${question}` };
}

/** Puts the work on a newer tip, and checks it again there. */
async function catchUp(
  storyRun: StoryRun,
  { account, verification }: Candidate,
  tip: string,
): Promise<Candidate | Refusal> {
  const { workspace } = storyRun.slot;
  const work = await commitTree(workspace.git, workspace.tree, [workspace.tip], "Work");
  const conflicts = await storyRun.whileMoving(async () => {
    await workspace.moveTo(tip);
    return workspace.apply(work);
  });
  if (conflicts.length > 0) return conflictRefusal(conflicts);
  const setup = await storyRun.slot.prepare?.();
  const result = setup
    ? refuse("gate", `The ${describeResult(setup)}.`, setup.output)
    : await examine(storyRun, { account, alreadyDone: true }, verification);
  if (result.kind === "candidate") return result;
  return refuse(
    "merge",
    `The work passed alone, but not with the stories that landed meanwhile, which the working tree now holds. ${result.reason}`,
    result.detail,
  );
}

async function commitPlainly(run: Run, storyRun: StoryRun, candidate: Candidate, records: Records): Promise<undefined> {
  const result = await commitWork(run, storyRun, candidate, records);
  if (!result.made) throw await undoRecords(run, storyRun).then(() => commitRefused(storyRun.story.id, result.output));
  storyRun.slot.workspace.committed(result.commit);
  return undefined;
}

/** Hooks may refuse a commit or change it. What they changed is checked before it counts. */
async function commitPastHooks(
  run: Run,
  storyRun: StoryRun,
  candidate: Candidate,
  records: Records,
  isSecondTry = false,
): Promise<Refusal | undefined> {
  const { workspace } = storyRun.slot;
  const { tip, tree } = workspace;
  const result = await commitWork(run, storyRun, candidate, records);
  if (!result.made) {
    await undoRecords(run, storyRun);
    if (result.refusedBy === "git") throw commitRefused(storyRun.story.id, result.output);
    const edits = await readChanges(workspace.git, tree, workspace.tree);
    const formatted = edits.files.filter(({ status }) => status === "modified");
    const byProducts = edits.files.filter(({ status }) => status === "added").map((file) => file.path);
    if (byProducts.length > 0)
      await workspace.savedWork.keepLeftovers(workspace.tree, tree).then(() => workspace.revert(byProducts, tree));
    if (formatted.length === 0 || isSecondTry)
      return refuse("hook", "The repository's pre-commit hook refused the commit.", result.output);
    // Many formatters refuse the commit that they have just mended.
    const again = await examine(storyRun, { account: candidate.account, alreadyDone: true }, candidate.verification);
    return again.kind === "refused" ? changedByHook(again) : commitPastHooks(run, storyRun, again, records, true);
  }

  const altered = (await workspace.git.changedPaths(tree, result.commit)).some(
    (file) => !run.feature.owns(file, storyRun.story),
  );
  workspace.committed(result.commit);
  if (altered) {
    // Off the branch while it is unchecked, so that neither a stop nor a kill can leave it there.
    await workspace.restore(result.commit);
    await workspace.retip(tip);
    await workspace.revert([run.feature.backlogPath, PATHS.decisions]);
    const again = await examine(storyRun, { account: candidate.account, alreadyDone: true }, candidate.verification);
    if (again.kind === "refused") return changedByHook(again);
  }
  await workspace.moveTo(result.commit);
  return undefined;
}

function changedByHook({ reason, detail }: Refusal): Refusal {
  return refuse("hook", `A commit hook changed the files, and then they failed. ${reason}`, detail);
}

function commitWork(
  { feature, config, signal, commitRunsPrograms }: Run,
  { slot, story }: StoryRun,
  { account, verification }: Candidate,
  records: Records,
): Promise<CommitResult> {
  const { root, repository } = slot.workspace;
  overwrite(path.join(root, feature.backlogPath), records.document.bytes);
  overwrite(path.join(root, PATHS.decisions), records.decisions);
  const message = storyCommitMessage(config.commit.message, feature.name, story, account, verification);
  return commit(repository, {
    message,
    paths: [feature.backlogPath, PATHS.decisions],
    runsPrograms: commitRunsPrograms(),
    timeoutMs: config.timeouts.gate,
    signal,
  });
}

async function undoRecords({ feature }: Run, { slot: { workspace } }: StoryRun): Promise<void> {
  await workspace.capture();
  await workspace.revert([feature.backlogPath, PATHS.decisions]);
}
