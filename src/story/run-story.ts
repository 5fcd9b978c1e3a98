import { OverBudget } from "../agents/budget.ts";
import type { Story } from "../backlog/model.ts";
import type { EventBody } from "../journal/events.ts";
import type { Question } from "../journal/records.ts";
import { shortList } from "../text/format.ts";
import { pathMatcher } from "../text/globs.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { touchedPaths } from "../verify/screen.ts";
import { type Candidate, examine, type Proposal } from "./attempt.ts";
import type { StoryContext } from "./context.ts";
import type { RetryContext } from "./prompt.ts";
import type { Slot } from "./slot.ts";
import { StoryRun } from "./story-run.ts";

export type Outcome = { kind: "passed" } | { kind: "waiting"; reason: string; question?: Question } | Refusal;

/** The steps that differ between a serial run, a slot and a remote worker. */
export interface Steps {
  /** Puts earlier work on the slot. By default that is what an earlier run set aside. */
  resume?(storyRun: StoryRun): Promise<Resumption>;
  propose(storyRun: StoryRun, retry: RetryContext, isLast: boolean): Promise<Proposal>;
  /** Takes verified work. A refusal goes back to the agent like any other. */
  land(storyRun: StoryRun, candidate: Candidate): Promise<Refusal | undefined>;
}

interface Resumption {
  retry: RetryContext;
  result?: Candidate | Refusal;
}

// A conflict with another story is not the agent's failure, so a few cost no attempt.
const FREE_MERGE_RETRIES = 5;

/** Runs one story on a slot until it lands, waits or is out of attempts. The slot is left clean, with any work set aside. */
export function runStory(context: StoryContext, slot: Slot, story: Story, steps: Steps): Promise<Outcome> {
  return takeTurn(context, slot, story, (storyRun) => workThrough(storyRun, steps));
}

/** Gives a story a turn on a slot. However `work` ends, its outcome is recorded and nothing is lost. */
export async function takeTurn(
  context: StoryContext,
  slot: Slot,
  story: Story,
  work: (storyRun: StoryRun) => Promise<Outcome>,
): Promise<Outcome> {
  const { bus, history } = context;
  const estimated_tokens = history.spend.estimate(story.complexity)?.tokens.middle;
  bus.emit({
    event: "story_started",
    story_id: story.id,
    title: story.title,
    complexity: story.complexity,
    added_by: story.addedBy,
    slot: slot.number,
    estimated_tokens,
  });
  const storyRun = new StoryRun(context, slot, story);
  try {
    const outcome = await work(storyRun).catch((error: unknown) => {
      if (error instanceof OverBudget && error.scope === "story") return refuse("budget", error.message);
      throw error;
    });
    await conclude(storyRun, outcome);
    return outcome;
  } catch (error) {
    // Only work that is still in flight: a story that has landed or been concluded has none.
    if (storyRun.isInFlight) await setAside(storyRun, storyRun.progress.verification ? "uncommitted" : "unfinished");
    throw error;
  } finally {
    storyRun.meter.dispose();
  }
}

async function workThrough(storyRun: StoryRun, steps: Steps): Promise<Outcome> {
  const { bus, config } = storyRun.context;
  const resumed = await (steps.resume ?? resume)(storyRun);
  let { retry } = resumed;
  if (resumed.result) {
    const outcome = await deliver(storyRun, resumed.result, steps);
    if (outcome.kind !== "refused") return outcome;
    retry = { ...retry, refusal: outcome };
  }
  for (;;) {
    storyRun.attempt++;
    storyRun.advance({});
    const proposal = await steps.propose(storyRun, retry, storyRun.attempt === storyRun.lastAttempt);
    if (proposal.question) return { kind: "waiting", reason: proposal.question.text, question: proposal.question };
    const outcome = await deliver(storyRun, await examine(storyRun, proposal), steps);
    if (outcome.kind !== "refused") return outcome;
    const refusal = { ...outcome, reason: [outcome.reason, ...proposal.troubles].join(" ") };
    const { layer, reason, detail } = refusal;
    bus.emit({
      event: "attempt_failed",
      story_id: storyRun.story.id,
      attempt: storyRun.attempt,
      model: proposal.model,
      layer,
      reason,
      detail,
    });
    if (layer === "merge" && storyRun.lastAttempt < config.attempts + FREE_MERGE_RETRIES) storyRun.lastAttempt++;
    if (storyRun.attempt === storyRun.lastAttempt) return refusal;
    retry = { refusal, hasEdits: layer !== "no_change", keptAt: retry.keptAt };
  }
}

/** Brings back what an earlier run left unfinished. Work that had been handed in is checked before an agent is paid again. */
async function resume(storyRun: StoryRun): Promise<Resumption> {
  const { workspace } = storyRun.slot;
  const { work } = storyRun.context.history.story(storyRun.story.id);
  if (!work || !(await workspace.git.resolve(work.ref))) return { retry: { hasEdits: false } };
  if (work.why === "failed" || work.why === "killed") return { retry: { hasEdits: false, keptAt: work.ref } };
  const conflicts = await workspace.apply(work.ref);
  if (conflicts.length > 0) return { retry: { hasEdits: true, refusal: conflictRefusal(conflicts) } };
  const { account, verification } = work;
  if (!account || work.why === "question") return { retry: { hasEdits: true } };
  return {
    retry: { hasEdits: true },
    result: await examine(storyRun, { account, alreadyDone: verification !== undefined }, verification),
  };
}

async function deliver(storyRun: StoryRun, result: Candidate | Refusal, steps: Steps): Promise<Outcome> {
  if (result.kind === "refused") return result;
  const reason = reasonToHold(storyRun, result);
  if (reason) return { kind: "waiting", reason };
  return (await steps.land(storyRun, result)) ?? { kind: "passed" };
}

function reasonToHold({ context: { config } }: StoryRun, { changes, verification }: Candidate): string | undefined {
  const sensitive = touchedPaths(changes).filter(pathMatcher(config.paths.askFirst));
  const unverified =
    config.verify.unverified === "hold" ? verification.proofs.filter(({ proof }) => proof === "unverified") : [];
  const reasons = [
    ...(sensitive.length > 0 ? [`It changes ${shortList(sensitive)}, under paths.askFirst.`] : []),
    ...unverified.map(({ criterion }) => `"${criterion}" could not be verified.`),
  ];
  return reasons.join(" ") || undefined;
}

export function conflictRefusal(paths: readonly string[]): Refusal {
  return refuse(
    "merge",
    `The branch has moved on, and this work conflicts with it in ${shortList(paths)}. Resolve the conflict markers there, keeping both sides' intent.`,
  );
}

async function conclude(storyRun: StoryRun, outcome: Outcome): Promise<void> {
  const { bus } = storyRun.context;
  const story_id = storyRun.story.id;
  if (outcome.kind === "refused") {
    const { reason, layer, detail } = outcome;
    bus.emit({ event: "story_failed", story_id, reason, layer, detail, ref: await setAside(storyRun, "failed") });
  } else if (outcome.kind === "waiting") {
    const { reason, question } = outcome;
    const ref = await setAside(storyRun, question ? "question" : "held");
    bus.emit({ event: "story_waiting", story_id, reason, question, ref, waits_for: question ? "answer" : "approval" });
  }
}

async function setAside(storyRun: StoryRun, why: EventBody<"work_set_aside">["why"]): Promise<string | undefined> {
  const { workspace, conversation } = storyRun.slot;
  const { tree, account, verification } = storyRun.progress;
  if (tree) await workspace.restore(tree);
  else await workspace.capture();
  const { files } = await storyRun.takeChanges();
  for (const note of workspace.submoduleNotes.splice(0)) storyRun.context.bus.warn(note, storyRun.story.id);
  const ref =
    files.length > 0 || (verification && why !== "failed") ? await workspace.setAside(storyRun.story.id) : undefined;
  if (ref)
    storyRun.context.bus.emit({
      event: "work_set_aside",
      story_id: storyRun.story.id,
      why,
      ref,
      account,
      verification,
    });
  await workspace.restore(workspace.tip);
  conversation.rotateNext("rollback");
  storyRun.finish();
  return ref;
}
