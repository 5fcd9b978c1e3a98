import { readDiff } from "../context/diff.ts";
import { storyValues } from "../context/story-values.ts";
import type { CheckedWork } from "../feature/story-commit.ts";
import { type Changes, readChanges } from "../git/changes.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { type JudgeBrief, verifyWork } from "../verify/verify-work.ts";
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
  const verification = await verifyWork({
    story,
    scope,
    workspace,
    checker,
    changes,
    approved: start.isApproved ?? false,
    earlier: handedIn.verification,
    config: context.config,
    base: storyRun.base,
    gates: storyRun.findGates(),
    policy: context.checks,
    isOwnFile: (path) => context.feature.owns(path, story),
    askJudge: (brief) => askJudge(storyRun, brief),
  });
  if ("kind" in verification) return verification;
  const { proofs } = verification;
  if (isUnchanged && (proofs.length === 0 || proofs.some(({ proof }) => proof === "unverified"))) {
    return refuse(
      "no_change",
      "No file was changed, and that passes only when the story has criteria and every one is proven.",
    );
  }
  storyRun.noteProgress({ tree: workspace.tree, account, verification });
  return { kind: "checked", changes, account, verification };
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
      constraints,
      outOfScope,
      outsideScope: brief.outsideScope.join(", "),
      diff: await readDiff(workspace.git, base, workspace.tree, context.feature.backlogPath, window),
    });
  const route = { tier: "standard" } as const;
  return (await context.agents.ask({ role: "judge", route, workspace, scope, env, prompt, storyBudget: budget })).reply;
}
