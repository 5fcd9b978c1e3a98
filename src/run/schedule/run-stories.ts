import type { Story } from "../../backlog/model.ts";
import type { StoryStates } from "../../feature/states.ts";
import type { Outcome } from "../../story/run-story.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import type { Refusal } from "../../verify/refusal.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "./slot-pools.ts";

const SAME_FAILURES = 3;

/** Runs every story that can run, as many at once as there are slots, and keeps `states` current. */
export async function runStories(
  { agents, signal, stop }: Pick<Run, "agents" | "signal" | "stop">,
  slots: SlotPool,
  states: StoryStates,
): Promise<void> {
  const running = new Map<Story, Promise<void>>();
  let streak: string[] = [];

  const settle = (story: Story, outcome: Outcome): void => {
    states.update(story.id, outcome.kind === "refused" ? "failed" : outcome.kind);
    if (outcome.kind === "passed") streak = [];
    if (outcome.kind !== "refused") return;
    const signature = signatureOf(outcome, story);
    streak = [...streak.filter((earlier) => earlier === signature), signature];
    if (streak.length >= SAME_FAILURES) throw sameFailures(outcome);
  };
  for (;;) {
    while (running.size < slots.size && !signal.aborted) {
      const story = states.next([...running.keys()]);
      if (!story) break;
      states.update(story.id, "running");
      const { aborted, reason } = agents.budget.signal;
      const turn = aborted ? Promise.reject(reason) : slots.run(story);
      // A fault stops every slot, and each sets its work aside before the run ends.
      running.set(
        story,
        turn
          .then((outcome) => settle(story, outcome))
          .catch(stop)
          .finally(() => running.delete(story)),
      );
    }
    if (running.size === 0) break;
    await Promise.race(running.values());
  }
  signal.throwIfAborted();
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
