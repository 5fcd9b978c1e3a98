import { topologicalOrder } from "../../backlog/graph.ts";
import { findStory, type Story } from "../../backlog/model.ts";
import { withoutOwnFiles } from "../../context/diff.ts";
import { readStoryCommit } from "../../feature/commits/commit-message.ts";
import { type StandingCommit, standingCommits } from "../../feature/commits/standing-commits.ts";
import type { CheckedRevert } from "../../feature/commits/story-commit.ts";
import { withPathsFrom } from "../../git/trees.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { oneLine, shortList } from "../../text/format.ts";
import { describeResult } from "../../verify/checks/check.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { arcCommand, switchFirst } from "../advice.ts";
import type { Run } from "../run.ts";

type Reverting = Pick<Run, "feature" | "branch" | "main" | "checks" | "bus" | "orders">;

/** Undoes all of a story's commits in one more, and skips it. On a conflict or a red gate, the branch stays as it was. */
export async function revertStory(run: Reverting, id: string): Promise<ExitCode> {
  const { feature, branch, main, bus } = run;
  const { workspace } = main;
  await run.orders.take();
  const story = findStory(feature.stories, id, feature.backlogPath);
  const commits = await standingCommits(workspace.git, branch.tip, feature.name, id);
  if (commits.length === 0) throw nothingToRevert(run, story);
  await refuseBuiltDependents(run, story);
  try {
    for (const commit of commits) await undo(run, story, commit);
    if ((await workspace.git.changedPaths(branch.tip, workspace.tree)).length === 0)
      bus.warn("Undoing its commits changes no code. Any work that you committed for it yourself stays.", id);
    const check = (): Promise<CheckedRevert | Refusal> => checkGates(run);
    const refusal = await branch.addRevertCommit(story, commits, check);
    if (refusal)
      throw notReverted(run, story, [refusal.reason, refusal.detail], "Mend or revert what fails without it");
    return EXIT.ok;
  } finally {
    if (!workspace.isGivenUp) await workspace.restore(branch.tip);
  }
}

/** Takes one commit's code out of the files. ARC's own are left, since later commits have changed the same lines. */
async function undo(run: Reverting, story: Story, { commit, parent }: StandingCommit): Promise<void> {
  const { workspace } = run.main;
  if (!parent)
    throw new ArcError(`This clone is shallow, and ends at ${story.id}'s commit. Run \`git fetch --unshallow\` first.`);
  const before = await withPathsFrom(workspace.repository, parent, commit, [PATHS.folder, run.feature.backlogPath]);
  const conflicts = await workspace.apply(await commitTree(workspace.git, before, [commit], "Undo"));
  if (conflicts.length === 0) return;
  const later = (await storiesChanging(run, commit, conflicts)).filter((id) => id !== story.id);
  throw notReverted(
    run,
    story,
    [`Later commits changed the same lines, in ${oneLine(shortList(conflicts))}.`],
    later.length > 0 ? `Revert ${shortList(later)} first` : "Undo those later changes",
  );
}

async function checkGates({ main, checks }: Reverting): Promise<CheckedRevert | Refusal> {
  const { checker } = main;
  const failedSetup = await main.prepare();
  if (failedSetup) return failedSetup;
  const { outcome } = await checker.thenCleanUp(() => checker.runGates(checks.storyGateChecks()));
  const red = outcome.find(({ passed }) => !passed);
  return red ? refuse("gate", `Without it, the gate ${describeResult(red)}.`, red.output) : { kind: "checked" };
}

/** The passed stories that have changed some files since a commit, newest first. */
async function storiesChanging({ main, feature }: Reverting, since: string, paths: string[]): Promise<string[]> {
  const { git, tip } = main.workspace;
  const pathspecs = [...paths.map((path) => `:(top,literal)${path}`), ...withoutOwnFiles(feature.backlogPath)];
  const messages = await git.list(
    "log",
    "-z",
    "--no-show-signature",
    "--format=%B",
    `${since}..${tip}`,
    "--",
    ...pathspecs,
  );
  const ids = messages.flatMap((message) => readStoryCommit(message)?.storyId ?? []);
  return [...new Set(ids)].filter((id) => feature.hasPassed(id));
}

/** A story that is open again, or skipped since, may still have its code on the branch. */
async function refuseBuiltDependents(run: Reverting, { id }: Story): Promise<void> {
  const { feature, branch, main } = run;
  const needed = new Set([id]);
  const built: string[] = [];
  for (const story of topologicalOrder(feature.stories)) {
    if (!story.dependsOn.some((other) => needed.has(other))) continue;
    needed.add(story.id);
    if (story.passes || (await standingCommits(main.workspace.git, branch.tip, feature.name, story.id)).length > 0)
      built.unshift(story.id);
  }
  const [last] = built;
  if (last === undefined) return;
  throw new ArcError(
    `${id} cannot be reverted, since ${shortList(built, 10)} ${built.length > 1 ? "build" : "builds"} on it. ` +
      `Start with ${arcCommand(run, "revert", last)}, or take ${id} out of the \`dependsOn\` that names it.`,
  );
}

function nothingToRevert(run: Reverting, story: Story): ArcError {
  const { id, passes, skipped } = story;
  if (passes)
    return new ArcError(
      `No commit on ${run.branch.name} holds ${id} alone: it was squashed, or passed outside ARC. ${byHand(run, story)}`,
    );
  const way = skipped ? "It is skipped already." : `${arcCommand(run, "skip", id)} leaves it out.`;
  return new ArcError(`${id} has no work on ${run.branch.name}, so there is nothing to revert. ${way}`);
}

function notReverted(run: Reverting, story: Story, why: (string | undefined)[], first: string): ArcError {
  const lines = [
    `${story.id} is not reverted, and ${run.branch.name} is as it was.`,
    ...why,
    `${first}, then ${arcCommand(run, "revert", story.id)} again.`,
    byHand(run, story),
  ];
  return new ArcError(lines.filter(Boolean).join("\n"), EXIT.failed);
}

function byHand(run: Reverting, { id }: Story): string {
  return `To do it by hand, ${switchFirst(run)}take its code and its decisions out, set its "passes" to false in ${run.feature.backlogPath}, commit, and ${arcCommand(run, "skip", id)}.`;
}
