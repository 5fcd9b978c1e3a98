import { readDiff } from "../context/diff.ts";
import { specValues } from "../context/spec-values.ts";
import { storyValues } from "../context/story-values.ts";
import { findSpec, itemsCoveredBy } from "../feature/spec.ts";
import { oneLine } from "../text/format.ts";
import type { JudgeBrief } from "../verify/judge.ts";
import type { StoryRun } from "./story-run.ts";

// The whole spec is shown only where the story names no item of it, and is paid for with each attempt.
const SPEC_SHARE_OF_WINDOW = 0.02;

/** Gives the judge's reply on the work that the slot holds. */
export async function askJudge(
  { context, story, scope, slot, base, budget, rework }: StoryRun,
  brief: JudgeBrief,
): Promise<unknown> {
  const { workspace, env } = slot;
  const { backlog } = context.feature.document;
  const { constraints, outOfScope } = backlog;
  const spec = await findSpec(workspace.git, backlog, [base]);
  const items = spec && (await itemsCoveredBy(story, spec));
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
      isRework: rework !== undefined,
      spec: spec && { ...(await specValues(spec, window * SPEC_SHARE_OF_WINDOW)), items },
      constraints,
      outOfScope,
      outsideScope: brief.outsideScope.join(", "),
      diff: await readDiff(workspace.git, base, workspace.tree, context.feature.backlogPath, window),
    });
  const route = { tier: "standard" } as const;
  return (await context.agents.ask({ role: "judge", route, workspace, scope, env, prompt, storyBudget: budget })).reply;
}
