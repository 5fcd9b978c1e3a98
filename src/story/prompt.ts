import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import { fitBriefing } from "../context/briefing.ts";
import { withoutDecisions } from "../context/decisions.ts";
import { fenceFor } from "../context/diff.ts";
import { storyValues } from "../context/story-values.ts";
import type { Decision } from "../journal/records.ts";
import { isEndGate } from "../verify/checks/check.ts";
import type { Refusal } from "../verify/refusal.ts";
import type { StoryContext } from "./context.ts";

/** What this attempt must know of those before it. */
export interface RetryContext {
  refusal?: Refusal;
  /** The working tree holds work on this story. */
  hasEdits: boolean;
  /** A ref with work that is not in the working tree. */
  keptAt?: string;
}

const MOST_RED = 30;

type PromptContext = Pick<StoryContext, "templates" | "history" | "config" | "feature">;

/** The part of a new session's prompt that every story shares. */
export function sessionPrompt(
  { templates, feature }: PromptContext,
  story: Story,
  window: number,
  openDecisions: readonly Decision[] = [],
): ReturnType<typeof fitBriefing> {
  const decisions = withoutDecisions(feature.decisions, story.id, openDecisions);
  return fitBriefing({ ...feature.briefing, decisions }, window, story.id, (values) =>
    templates.render("session", values),
  );
}

/** The story's own part. `news` are the rows that the decision log has gained since the session last saw it. */
export function storyPrompt(
  { templates, history, config, feature }: PromptContext,
  story: Story,
  { gates, alreadyRed = [], rework }: { gates: Gates; alreadyRed?: string[]; rework?: object },
  retry: RetryContext,
  news = "",
): string {
  const { answers, failure, hints = [] } = history.story(story.id);
  return templates.render("story", {
    ...storyValues(story, answers),
    news,
    hints,
    rework,
    gates: Object.entries(gates)
      .filter(([name]) => !isEndGate(config.gateOptions[name] ?? {}))
      .map(([name, command]) => ({ name, command })),
    alreadyRed: alreadyRed.slice(0, MOST_RED),
    moreRed: Math.max(0, alreadyRed.length - MOST_RED),
    never: config.paths.never.join(", "),
    backlogPath: feature.backlogPath,
    hasEdits: retry.hasEdits,
    keptAt: retry.keptAt ?? "",
    earlierFailure: failure && failureValues(failure),
    refusal: retry.refusal && failureValues(retry.refusal),
  });
}

export function newRows(decisions: string, known: string): string {
  const seen = new Set(known.split("\n"));
  return decisions
    .split("\n")
    .filter((line) => !seen.has(line))
    .join("\n");
}

export function failureValues({ reason, detail = "" }: { reason: string; detail?: string }): object {
  const fence = fenceFor(detail);
  return { reason, detail: detail && `${fence}\n${detail}\n${fence}` };
}
