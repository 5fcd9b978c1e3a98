import { setTimeout as sleep } from "node:timers/promises";
import type { Story } from "../../backlog/model.ts";
import type { StoryStates } from "../../feature/states.ts";
import type { Outcome } from "../../story/run-story.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import type { Refusal } from "../../verify/refusal.ts";
import { ORDER_POLL_MS } from "../orders/live-orders.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "./slot-pools.ts";

const SAME_FAILURES = 3;

interface Turn {
  story: Story;
  controller: AbortController;
  ended: Promise<unknown>;
}

/** Runs every story that can run, as many at once as there are slots, and takes orders meanwhile. `readStates` gives them as they are now. */
export async function runStories(
  {
    agents,
    bus,
    history,
    orders,
    signal,
    stop,
  }: Pick<Run, "agents" | "bus" | "history" | "orders" | "signal" | "stop">,
  slots: SlotPool,
  readStates: () => StoryStates,
): Promise<void> {
  const turns = new Map<string, Turn>();
  let states = readStates();
  let streak: string[] = [];

  const settle = (story: Story, outcome: Outcome): void => {
    states.update(story.id, outcome.kind === "refused" ? "failed" : outcome.kind);
    if (outcome.kind === "passed") streak = [];
    if (outcome.kind !== "refused") return;
    const signature = signatureOf(outcome, story);
    streak = [...streak.filter((earlier) => earlier === signature), signature];
    if (streak.length >= SAME_FAILURES) throw sameFailures(outcome);
  };
  const takeTurn = async (story: Story, withdrawn: AbortSignal): Promise<void> => {
    agents.budget.signal.throwIfAborted();
    // The history forgets a story when it passes.
    const known = history.story(story.id);
    const outcome = await slots.run(story, withdrawn);
    if (outcome?.kind === "passed" && known.hasNewHint)
      bus.warn(
        `It passed before any prompt held your hint. \`arc redo ${shellWord(story.id)} "…"\` sends it back.`,
        story.id,
      );
    if (outcome) settle(story, outcome);
  };
  const hasRoom = (): boolean => turns.size < slots.size && !signal.aborted;
  for (;;) {
    const hadRoom = hasRoom();
    if (!signal.aborted && (await orders.take(turns, hadRoom).catch(stop))) {
      states = readStates();
      for (const id of turns.keys()) states.update(id, "running");
    }
    // A slot that has only just come free serves the orders first.
    if (!hadRoom && hasRoom()) continue;
    while (hasRoom() && !orders.isStopping) {
      const story = states.next([...turns.values()].map((turn) => turn.story));
      if (!story) break;
      states.update(story.id, "running");
      const controller = new AbortController();
      // A fault stops every slot, and each sets its work aside before the run ends.
      const ended = takeTurn(story, controller.signal)
        .catch(stop)
        .finally(() => turns.delete(story.id));
      turns.set(story.id, { story, controller, ended });
    }
    if (turns.size === 0) break;
    const nextLook = sleep(ORDER_POLL_MS, undefined, { ref: false });
    await Promise.race([nextLook, ...[...turns.values()].map(({ ended }) => ended)]);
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
