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
import type { Hindsight } from "./prompt.ts";
import type { Bench } from "./slot.ts";
import { Job } from "./story-run.ts";

export type Outcome = { kind: "passed" } | { kind: "waiting"; reason: string; question?: Question } | Refusal;

/** The steps that differ between a serial run, a slot and a remote worker. */
export interface Steps {
  /** Puts earlier work on the bench. By default that is what an earlier run set aside. */
  resume?(job: Job): Promise<Resumption>;
  propose(job: Job, hindsight: Hindsight, isLast: boolean): Promise<Proposal>;
  /** Takes verified work. A refusal goes back to the agent like any other. */
  land(job: Job, candidate: Candidate): Promise<Refusal | undefined>;
}

interface Resumption {
  hindsight: Hindsight;
  result?: Candidate | Refusal;
}

// A conflict with another story is not the agent's failure, so a few cost no attempt.
const FREE_MERGE_RETRIES = 5;

/** Runs one story on a bench until it lands, waits or is out of attempts. The bench is left clean, with any work set aside. */
export function runStory(context: StoryContext, bench: Bench, story: Story, steps: Steps): Promise<Outcome> {
  return takeTurn(context, bench, story, (job) => workThrough(job, steps));
}

/** Gives a story a turn on a bench. However `work` ends, its outcome is recorded and nothing is lost. */
export async function takeTurn(
  context: StoryContext,
  bench: Bench,
  story: Story,
  work: (job: Job) => Promise<Outcome>,
): Promise<Outcome> {
  const { bus, history } = context;
  const estimated_tokens = history.spend.estimate(story.complexity)?.tokens.middle;
  bus.emit({
    event: "story_started",
    story_id: story.id,
    title: story.title,
    complexity: story.complexity,
    added_by: story.addedBy,
    slot: bench.slot,
    estimated_tokens,
  });
  const job = new Job(context, bench, story);
  try {
    const outcome = await work(job).catch((error: unknown) => {
      if (error instanceof OverBudget && error.scope === "story") return refuse("budget", error.message);
      throw error;
    });
    await conclude(job, outcome);
    return outcome;
  } catch (error) {
    // Only work that is still in flight: a story that has landed or been concluded has none.
    if (job.isInFlight) await setAside(job, job.progress.verification ? "uncommitted" : "unfinished");
    throw error;
  } finally {
    job.meter.dispose();
  }
}

async function workThrough(job: Job, steps: Steps): Promise<Outcome> {
  const { bus, config } = job.context;
  const resumed = await (steps.resume ?? resume)(job);
  let { hindsight } = resumed;
  if (resumed.result) {
    const outcome = await deliver(job, resumed.result, steps);
    if (outcome.kind !== "refused") return outcome;
    hindsight = { ...hindsight, refusal: outcome };
  }
  for (;;) {
    job.attempt++;
    job.advance({});
    const proposal = await steps.propose(job, hindsight, job.attempt === job.lastAttempt);
    if (proposal.question) return { kind: "waiting", reason: proposal.question.text, question: proposal.question };
    const outcome = await deliver(job, await examine(job, proposal), steps);
    if (outcome.kind !== "refused") return outcome;
    const refusal = { ...outcome, reason: [outcome.reason, ...proposal.troubles].join(" ") };
    const { layer, reason, detail } = refusal;
    bus.emit({
      event: "attempt_failed",
      story_id: job.story.id,
      attempt: job.attempt,
      model: proposal.model,
      layer,
      reason,
      detail,
    });
    if (layer === "merge" && job.lastAttempt < config.attempts + FREE_MERGE_RETRIES) job.lastAttempt++;
    if (job.attempt === job.lastAttempt) return refusal;
    hindsight = { refusal, hasEdits: layer !== "no_change", keptAt: hindsight.keptAt };
  }
}

/** Brings back what an earlier run left unfinished. Work that had been handed in is checked before an agent is paid again. */
async function resume(job: Job): Promise<Resumption> {
  const { workspace } = job.bench;
  const { work } = job.context.history.story(job.story.id);
  if (!work || !(await workspace.git.resolve(work.ref))) return { hindsight: { hasEdits: false } };
  if (work.why === "failed" || work.why === "killed") return { hindsight: { hasEdits: false, keptAt: work.ref } };
  const conflicts = await workspace.apply(work.ref);
  if (conflicts.length > 0) return { hindsight: { hasEdits: true, refusal: conflictRefusal(conflicts) } };
  const { account, verification } = work;
  if (!account || work.why === "question") return { hindsight: { hasEdits: true } };
  return {
    hindsight: { hasEdits: true },
    result: await examine(job, { account, alreadyDone: verification !== undefined }, verification),
  };
}

async function deliver(job: Job, result: Candidate | Refusal, steps: Steps): Promise<Outcome> {
  if (result.kind === "refused") return result;
  const reason = reasonToHold(job, result);
  if (reason) return { kind: "waiting", reason };
  return (await steps.land(job, result)) ?? { kind: "passed" };
}

function reasonToHold({ context: { config } }: Job, { changes, verification }: Candidate): string | undefined {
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

async function conclude(job: Job, outcome: Outcome): Promise<void> {
  const { bus } = job.context;
  const story_id = job.story.id;
  if (outcome.kind === "refused") {
    const { reason, layer, detail } = outcome;
    bus.emit({ event: "story_failed", story_id, reason, layer, detail, ref: await setAside(job, "failed") });
  } else if (outcome.kind === "waiting") {
    const { reason, question } = outcome;
    const ref = await setAside(job, question ? "question" : "held");
    bus.emit({ event: "story_waiting", story_id, reason, question, ref, waits_for: question ? "answer" : "approval" });
  }
}

async function setAside(job: Job, why: EventBody<"work_set_aside">["why"]): Promise<string | undefined> {
  const { workspace, conversation } = job.bench;
  const { tree, account, verification } = job.progress;
  if (tree) await workspace.restore(tree);
  else await workspace.capture();
  const { files } = await job.takeChanges();
  for (const note of workspace.submoduleNotes.splice(0)) job.context.bus.warn(note, job.story.id);
  const ref =
    files.length > 0 || (verification && why !== "failed") ? await workspace.setAside(job.story.id) : undefined;
  if (ref) job.context.bus.emit({ event: "work_set_aside", story_id: job.story.id, why, ref, account, verification });
  await workspace.restore(workspace.tip);
  conversation.spoil("rollback");
  job.finish();
  return ref;
}
