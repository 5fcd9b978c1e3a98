import { readDiff } from "../context/diff.ts";
import { storyValues } from "../context/story-values.ts";
import type { CheckedWork } from "../feature/story-commit.ts";
import { type Changes, readChanges } from "../git/changes.ts";
import { oneLine, shortList } from "../text/format.ts";
import type { JudgeBrief } from "../verify/judge.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { touchedPaths } from "../verify/screen.ts";
import { runCommands, verifyWork } from "../verify/verify-work.ts";
import type { Work } from "../verify/work.ts";
import { isIgnoreFile, takeOutNewlyIgnored } from "../workspace/ignored.ts";
import { commitTree } from "../workspace/saved-work.ts";
import type { HandedIn } from "./starting-point.ts";
import type { StoryRun } from "./story-run.ts";

/** Work that has passed every check, and what it changes. */
export interface Candidate extends CheckedWork {
  changes: Changes;
}

/** Decides on the work that the slot has captured. */
export async function examine(storyRun: StoryRun, handedIn: HandedIn): Promise<Candidate | Refusal> {
  const { context, story, scope, start } = storyRun;
  const { workspace, checker } = storyRun.slot;
  const { account } = handedIn;
  const changes = await (start.usersWorkSince ? usersChanges(storyRun) : storyRun.takeChanges());
  const undone = workspace.submoduleNotes.splice(0);
  if (undone.length > 0) return refuse("paths", `${undone.join(" ")} A story cannot change a submodule's files.`);
  const isUnchanged = changes.files.length === 0;
  if (isUnchanged && !handedIn.alreadyDone) return refuse("no_change", "No file was changed.");

  storyRun.noteProgress({ tree: workspace.tree, account });
  const leftOut = start.usersWorkSince ? undefined : await leaveOutIgnored(storyRun, changes);
  const work: Work = {
    story,
    scope,
    workspace,
    checker,
    changes,
    approved: start.isApproved ?? false,
    doubts: account.doubts ?? [],
    earlier: handedIn.verification,
    isPreliminary: !context.openCleanCheckout,
    config: context.config,
    base: storyRun.base,
    gates: storyRun.findGates(),
    policy: context.checks,
    isOwnFile: (path) => context.feature.owns(path, story),
    askJudge: (brief) => askJudge(storyRun, brief),
    checkCleanly: story.addedBy === "checkout" ? () => checkCleanly(storyRun, work) : undefined,
  };
  const verified = await verifyWork(work);
  if ("kind" in verified) return leftOut ? { ...verified, reason: `${verified.reason} ${leftOut}` } : verified;
  const { verification } = verified;
  const { proofs } = verification;
  if (isUnchanged && (proofs.length === 0 || proofs.some(({ proof }) => proof === "unverified"))) {
    return refuse(
      "no_change",
      "No file was changed, and that passes only when the story has criteria and every one is proven.",
    );
  }
  storyRun.noteProgress({ tree: workspace.tree, account, verification });
  return { kind: "checked", changes, account, ...verified };
}

/** The checks must not see a file that the change itself keeps out of the commit. Gives a sentence on what was taken out. */
async function leaveOutIgnored(
  { context, story, slot, startedAt }: StoryRun,
  changes: Changes,
): Promise<string | undefined> {
  const ignoreFiles = touchedPaths(changes).filter(isIgnoreFile);
  const taken = ignoreFiles.length > 0 ? await takeOutNewlyIgnored(slot.workspace, ignoreFiles, startedAt) : undefined;
  if (!taken) return undefined;
  const note = `The change makes git ignore ${shortList(taken.paths)}. That is no part of the commit, so it was taken out before the checks, and is kept in ${taken.ref}.`;
  context.bus.inform(note, story.id);
  return note;
}

async function checkCleanly({ context, slot }: StoryRun, work: Work): Promise<Refusal | undefined> {
  if (!context.openCleanCheckout || !context.config.verify.cleanCheckout) return undefined;
  const { git, tree, tip } = slot.workspace;
  const opened = await context.openCleanCheckout(await commitTree(git, tree, [tip], "Work"), slot.number);
  if ("kind" in opened) return { ...opened, reason: `It must pass in a clean checkout. ${opened.reason}` };
  await using clean = opened;
  const result = (await clean.prepare()) ?? (await runCommands(work, clean.checker));
  return "kind" in result
    ? { ...result, reason: `It passes here, but not in a clean checkout. ${result.reason}` }
    : undefined;
}

async function usersChanges({ context, slot: { workspace }, base }: StoryRun): Promise<Changes> {
  const all = await readChanges(workspace.git, base, workspace.tree);
  return { ...all, files: all.files.filter(({ path }) => !context.feature.owns(path)) };
}

async function askJudge({ context, story, scope, slot, base, budget }: StoryRun, brief: JudgeBrief): Promise<unknown> {
  const { workspace, env } = slot;
  const { constraints, outOfScope } = context.feature.document.backlog;
  const prompt = async ({ window }: { window: number }): Promise<string> =>
    context.templates.render("judge", {
      ...storyValues(story, context.history.story(story.id).answers),
      ...brief,
      open: brief.open.map((question) => ({
        number: question.number,
        text:
          question.kind === "criterion"
            ? question.text
            : oneLine(context.templates.render(`question-${question.kind}`, question)),
      })),
      constraints,
      outOfScope,
      outsideScope: brief.outsideScope.join(", "),
      diff: await readDiff(workspace.git, base, workspace.tree, context.feature.backlogPath, window),
    });
  const route = { tier: "standard" } as const;
  return (await context.agents.ask({ role: "judge", route, workspace, scope, env, prompt, storyBudget: budget })).reply;
}
