import { type Candidate, examine, type Screened, screen } from "../../story/examine.ts";
import type { Outcome, Steps } from "../../story/run-story.ts";
import type { HandedIn } from "../../story/starting-point.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { conflictRefusal, type Refusal, refuse } from "../../verify/refusal.ts";
import { stopIfBaseIsRed } from "../checks/skipped-baseline.ts";
import type { Run } from "../run.ts";
import { asQueued, checkInQueue } from "./check-in-queue.ts";
import { commitWork } from "./commit.ts";
import { reasonToHold } from "./hold.ts";
import type { QueueEntry } from "./merge-queue.ts";

type Target = Pick<Run, "branch" | "queue" | "signal">;

/** The commit of the branch that the expected tip turns out to be. Undefined if it never lands. */
type RealBase = Promise<string | undefined>;

/** The `land` step of a run: work goes through the merge queue, and becomes the feature branch's next commit. */
export function landOn(run: Target): Steps["land"] {
  return async (storyRun, handedIn) => {
    storyRun.start.withdrawn?.throwIfAborted();
    const screened = await screen(storyRun, handedIn);
    const outcome = screened.kind === "refused" ? screened : await new Landing(run, storyRun, handedIn).run(screened);
    if (outcome.kind === "refused" && outcome.layer === "gate") await stopIfBaseIsRed(storyRun);
    return outcome;
  };
}

/** One attempt's way through the queue. Its agent hears only of what is wrong with its own work, or with what has landed. */
class Landing {
  readonly #run: Target;
  readonly #storyRun: StoryRun;
  #handedIn: HandedIn;
  #passesAlone = false;

  constructor(run: Target, storyRun: StoryRun, handedIn: HandedIn) {
    this.#run = run;
    this.#storyRun = storyRun;
    // It has been screened, so a change that is empty from here on is one that others have made too.
    this.#handedIn = { ...handedIn, alreadyDone: true };
  }

  async run(first: Screened): Promise<Outcome> {
    const storyRun = this.#storyRun;
    let screened: Screened | undefined = first;
    // Nobody should build on work that is known to wait.
    if (reasonToHold(storyRun, first.work)) {
      const result = (await storyRun.slot.prepare()) ?? (await examine(storyRun, this.#handedIn, { screened }));
      const outcome = result.kind === "refused" ? result : this.#hold(result);
      if (outcome) return outcome;
      screened = undefined;
    }
    for (; ; screened = undefined) {
      this.#run.signal.throwIfAborted();
      const outcome = await this.#queueOnce(screened);
      if (outcome) return outcome;
    }
  }

  /** Undefined when the work must be queued anew, since the branch has not become what was expected. */
  async #queueOnce(screened: Screened | undefined): Promise<Outcome | undefined> {
    const { queue, branch } = this.#run;
    const { tip } = branch;
    const entry = queue.join(this.#storyRun.story.id);
    const realBase = entry.ahead?.landed.promise ?? Promise.resolve(tip);
    let result: Candidate | Refusal | undefined;
    try {
      result = await checkInQueue(this.#storyRun, this.#handedIn, { queue, entry, tip, screened });
      if (result?.kind === "checked") return this.#hold(result) ?? (await this.#commit(result, entry, realBase));
    } finally {
      queue.leave(entry);
    }
    return result && this.#blame(result, realBase);
  }

  #hold(work: Candidate): Outcome | undefined {
    const reason = reasonToHold(this.#storyRun, work);
    return reason === undefined ? undefined : { kind: "waiting", reason };
  }

  async #commit(work: Candidate, entry: QueueEntry, realBase: RealBase): Promise<Outcome | undefined> {
    const { branch, queue } = this.#run;
    const { trial, context } = this.#storyRun;
    this.#handedIn.verification = work.verification;
    const base = await realBase;
    this.#storyRun.start.withdrawn?.throwIfAborted();
    if (!base || (entry.ahead && !context.checks.accepts(work.gateResults, base))) return undefined;
    if (!(await trial.stayOn(base))) return undefined;
    const refusal = await commitWork(branch, this.#storyRun, work, asQueued(this.#storyRun, queue, entry));
    if (refusal) return refusal;
    queue.land(entry, branch.tip);
    return { kind: "passed" };
  }

  /** Gives the refusal that the agent must hear, with the slot on the files that it is about. Undefined when others may be the cause. */
  async #blame(refusal: Refusal, realBase: RealBase): Promise<Refusal | undefined> {
    const { trial, slot } = this.#storyRun;
    if (!trial.original) return refusal;
    if (refusal.layer === "judge") {
      if (!(await trial.stayOn(this.#run.branch.tip))) await trial.moveBack();
      await slot.prepare();
      return refusal;
    }
    const tried = slot.workspace.tip;
    if (refusal.layer !== "merge" && !this.#passesAlone) {
      await trial.moveBack();
      const alone = (await slot.prepare()) ?? (await examine(this.#storyRun, this.#handedIn));
      if (alone.kind === "refused") return alone;
      this.#handedIn.verification = alone.verification;
      this.#passesAlone = true;
      // What the later layers found stands from now on, so they may not refuse it again.
      if (refusal.layer !== "gate" && refusal.layer !== "criterion") return undefined;
    }
    const base = await realBase;
    if (!base || !(await trial.hasSameCode(tried, base))) return undefined;
    const conflicts = await trial.moveOnto(base);
    await trial.stayOn(base);
    if (conflicts.length > 0) return conflictRefusal(conflicts);
    await slot.prepare();
    return failsWithOthers(refusal);
  }
}

function failsWithOthers({ reason, detail }: Refusal): Refusal {
  return refuse(
    "merge",
    `The work passed alone, but not with the stories that landed meanwhile, which the working tree now holds. ${reason}`,
    detail,
  );
}
