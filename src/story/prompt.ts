import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import { fitBriefing } from "../context/briefing.ts";
import { withoutDecisions } from "../context/decisions.ts";
import { fenceFor } from "../context/diff.ts";
import { storyValues } from "../context/story-values.ts";
import type { AgentSummary, Decision } from "../journal/records.ts";
import { oneLine } from "../text/format.ts";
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
  /** What earlier attempts said of the work that is in the working tree. */
  account?: AgentSummary;
}

/** What a story's prompt holds besides the story and its earlier attempts. */
interface Task {
  gates: Gates;
  alreadyRed?: string[];
  rework?: object;
  attempts?: { current: number; last: number };
  /** The rows that the decision log has gained since the session last saw it. */
  news?: string;
  /** The session has had the rules already, with the same gates. */
  knowsRules?: boolean;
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

/** The story's own part. */
export function storyPrompt(
  { templates, history, config, feature }: PromptContext,
  story: Story,
  { gates, alreadyRed = [], rework, attempts, news = "", knowsRules = false }: Task,
  retry: RetryContext,
): string {
  const { answers, failure, hints = [] } = history.story(story.id);
  return templates.render("story", {
    ...storyValues(story, answers),
    attempt: attempts?.current ?? 1,
    attempts: attempts?.last ?? config.attempts,
    knowsRules,
    soFar: retry.account && accountValues(retry.account),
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

function accountValues({ summary, decisions }: AgentSummary): object | undefined {
  if (!summary && decisions.length === 0) return undefined;
  return {
    summary: oneLine(summary),
    decisions: decisions.map(({ decision, rationale }, index) => ({
      number: index + 1,
      decision: oneLine(decision),
      rationale: oneLine(rationale),
    })),
  };
}
