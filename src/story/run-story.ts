import { OverBudget } from "../agents/budget.ts";
import type { Story } from "../backlog/model.ts";
import type { Question } from "../journal/records.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import type { StoryContext } from "./context.ts";
import type { RetryContext } from "./prompt.ts";
import type { Proposal } from "./propose.ts";
import { findRework } from "./rework.ts";
import type { Slot } from "./slot.ts";
import type { HandedIn, StartingPoint } from "./starting-point.ts";
import { StoryRun } from "./story-run.ts";

export type Outcome = { kind: "passed" } | { kind: "waiting"; reason: string; question?: Question } | Refusal;

/** The steps that differ between a run, a remote worker and a person's command. */
export interface Steps {
  /** Without it no implementer is called, and the checks of the handed-in work are the last word. */
  propose?(storyRun: StoryRun, retry: RetryContext): Promise<Proposal>;
  /** Checks the captured work, and takes it if it passes. */
  land(storyRun: StoryRun, handedIn: HandedIn): Promise<Outcome>;
}

/** The one entry to a story. It runs until it lands, waits or is out of attempts; however it ends, nothing is lost. */
export async function runStory(
  context: StoryContext,
  slot: Slot,
  story: Story,
  start: StartingPoint,
  steps: Steps,
): Promise<Outcome> {
  const { tree } = slot.workspace;
  const isUsersWork = start.usersWorkSince !== undefined;
  const storyRun = new StoryRun(context, slot, story, start, await findRework(context, slot.workspace, story));
  try {
    if (isUsersWork) return await attemptUntilDecided(storyRun, steps);
    recordStart(storyRun);
    const outcome = await attemptUntilDecided(storyRun, steps).catch((error: unknown) => {
      if (error instanceof OverBudget && error.scope === "story") return refuse("budget", error.message);
      throw error;
    });
    await recordStop(storyRun, outcome);
    return outcome;
  } finally {
    storyRun.budget.dispose();
    if (storyRun.holdsWork) await (isUsersWork ? storyRun.leave(tree) : storyRun.setAside());
  }
}

async function attemptUntilDecided(storyRun: StoryRun, steps: Steps): Promise<Outcome> {
  const { attempts, start, story } = storyRun;
  let retry = start.retry ?? { hasEdits: false };
  if (start.handedIn) {
    const outcome = await steps.land(storyRun, start.handedIn);
    if (outcome.kind !== "refused" || !steps.propose) return outcome;
    retry = { ...retry, refusal: outcome, account: retry.hasEdits ? start.handedIn.account : undefined };
  }
  for (let lastGuardReason: string | undefined; steps.propose; ) {
    start.withdrawn?.throwIfAborted();
    attempts.reach(attempts.current + 1);
    storyRun.noteProgress({});
    storyRun.accountSoFar = retry.account;
    const proposal = await steps.propose(storyRun, retry);
    storyRun.accountSoFar = proposal.account;
    const { question, model, troubles } = proposal;
    if (question) return { kind: "waiting", reason: question.text, question };
    const outcome = proposal.refusal ?? (await steps.land(storyRun, proposal));
    if (outcome.kind !== "refused") return outcome;
    const refusal = { ...outcome, reason: [outcome.reason, ...troubles].join(" ") };
    const { layer, reason, detail } = refusal;
    const attempt = { story_id: story.id, attempt: attempts.current, model };
    storyRun.context.bus.emit({ event: "attempt_failed", ...attempt, layer, reason, detail });
    if (layer === "merge") attempts.forgiveConflict();
    // The agent holds to it, so only a person can settle whether the guard is right.
    const isStandOff = layer === "guard" && outcome.reason === lastGuardReason;
    lastGuardReason = layer === "guard" ? outcome.reason : undefined;
    if (attempts.isLast || isStandOff) return refusal;
    // What was said of work that never came, or that ARC took back, is no record.
    const account = layer === "no_change" ? undefined : layer === "agent" ? retry.account : proposal.account;
    retry = { refusal, hasEdits: layer !== "no_change", keptAt: retry.keptAt, account };
  }
  return refuse("no_change", "No work was handed in.");
}

function recordStart({ context: { bus, history }, story, slot }: StoryRun): void {
  bus.emit({
    event: "story_started",
    story_id: story.id,
    title: story.title,
    complexity: story.complexity,
    added_by: story.addedBy,
    slot: slot.number,
    estimated_tokens: history.spend.estimate(story.complexity)?.tokens.middle,
  });
}

async function recordStop(storyRun: StoryRun, outcome: Outcome): Promise<void> {
  const { bus } = storyRun.context;
  const story_id = storyRun.story.id;
  if (outcome.kind === "refused") {
    const { reason, layer, detail } = outcome;
    bus.emit({ event: "story_failed", story_id, reason, layer, detail, ref: await storyRun.setAside("failed") });
  } else if (outcome.kind === "waiting") {
    const { reason, question } = outcome;
    const ref = await storyRun.setAside(question ? "question" : "held");
    bus.emit({ event: "story_waiting", story_id, reason, question, ref, waits_for: question ? "answer" : "approval" });
  }
}
