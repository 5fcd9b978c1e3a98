import type { Story } from "../../backlog/model.ts";
import { Schedule } from "../../feature/schedule.ts";
import { propose } from "../../story/attempt.ts";
import type { Run } from "../../story/context.ts";
import { type Outcome, runStory } from "../../story/run-story.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import type { Refusal } from "../../verify/refusal.ts";
import { land } from "../land.ts";

/** Where stories run. */
export interface SlotPool {
  /** How many at once. */
  size: number;
  run(story: Story): Promise<Outcome>;
  /** Called when no story is running, before the main working tree is used. */
  rest?(): Promise<void>;
  close?(): Promise<void>;
}

const SAME_FAILURES = 3;

export function singleSlot(run: Run): SlotPool {
  return {
    size: 1,
    run: (story) =>
      runStory(run, run.main, story, { propose, land: (storyRun, candidate) => land(run, storyRun, candidate) }),
  };
}

/** Runs every story that can run, as many at once as the pool allows. */
export async function runStories(run: Run, slots: SlotPool, only?: ReadonlySet<string>): Promise<void> {
  const { feature, history, signal, meter } = run;
  const schedule = new Schedule(feature.stories, { parallel: slots.size > 1, only, waiting: history.waiting() });
  const running = new Map<Story, Promise<void>>();
  let streak: string[] = [];

  const settle = (story: Story, outcome: Outcome): void => {
    if (outcome.kind === "passed") schedule.passed(story);
    else schedule.stopped(story);
    if (outcome.kind === "passed") streak = [];
    if (outcome.kind !== "refused") return;
    const signature = signatureOf(outcome, story);
    streak = [...streak.filter((earlier) => earlier === signature), signature];
    if (streak.length >= SAME_FAILURES) throw sameFailures(outcome);
  };
  for (;;) {
    while (running.size < slots.size && !signal.aborted) {
      const story = schedule.take([...running.keys()]);
      if (!story) break;
      const turn = meter.signal.aborted ? Promise.reject(meter.signal.reason) : slots.run(story);
      // A fault stops every slot, and each sets its work aside before the run ends.
      running.set(
        story,
        turn
          .then((outcome) => settle(story, outcome))
          .catch(run.stop)
          .finally(() => running.delete(story)),
      );
    }
    if (running.size === 0) break;
    await Promise.race(running.values());
  }
  signal.throwIfAborted();
  await slots.rest?.();
}

// What is left of a failure without the story's name and without numbers, such as times.
function signatureOf({ layer, reason, detail = "" }: Refusal, { id }: Story): string {
  return `${layer} ${reason} ${detail}`.replaceAll(id, "").replace(/\d+/g, "");
}

function sameFailures({ reason }: Refusal): ArcError {
  return new ArcError(
    `${SAME_FAILURES} stories in a row failed in the same way, so the cause is not in the stories: ${reason}\nMend that (\`arc doctor\` may find it), then \`arc run\` tries them again.`,
    EXIT.failed,
  );
}
