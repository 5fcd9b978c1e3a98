import type { Story } from "../../backlog/model.ts";
import { readChanges } from "../../git/changes.ts";
import type { StoryContext } from "../../story/context.ts";
import { examine } from "../../story/examine.ts";
import { type Proposal, propose } from "../../story/propose.ts";
import { runStory, type Steps } from "../../story/run-story.ts";
import type { Slot } from "../../story/slot.ts";
import { findSecrets } from "../../verify/guards/secrets.ts";
import { pack } from "../bundles.ts";
import type { Bundle, Order } from "../queue/messages.ts";

/** How a worker's turn ended. */
export interface Handover {
  work?: Bundle;
  /** Holds the work in the worker's clone until the coordinator has it. */
  ref?: string;
  /** The last attempt's, whatever the checks here made of it. Absent when that attempt was cut short. */
  proposal?: Proposal;
  error?: unknown;
}

/** Runs the story from where the order says. Work that passes is not landed but set aside, like any other, and handed over. */
export async function workOn(
  context: StoryContext,
  slot: Slot,
  story: Story,
  order: Order,
  tree: string,
): Promise<Handover> {
  const { workspace } = slot;
  const handover: Handover = {};
  const steps: Steps = {
    async propose(storyRun, retry) {
      handover.proposal = undefined;
      handover.proposal = await propose(storyRun, retry);
      // Only the coordinator's judge can tell whether there was really nothing to do.
      if (handover.proposal.alreadyDone) storyRun.attempts.allowNoMore();
      return handover.proposal;
    },
    async land(storyRun, handedIn) {
      const result = await examine(storyRun, handedIn);
      if (result.kind === "refused") return result;
      handover.ref = await workspace.setAside(story.id);
      await storyRun.leave(workspace.tip);
      return { kind: "passed" };
    },
  };
  await workspace.restore(tree);
  // Unfinished work may hold a manifest that does not install. The agent is told, and may mend it.
  const refusal = (await slot.prepare()) ?? order.hindsight.refusal;
  const start = {
    retry: { ...order.hindsight, refusal },
    attempts: { made: order.attempt - 1, last: order.lastAttempt },
  };
  await runStory(context, slot, story, start, steps).catch((error: unknown) => {
    handover.error = error;
  });
  handover.ref ??= context.history.story(story.id).work?.ref;
  if (!handover.ref && !handover.proposal) return handover;
  // Handing in no change at all takes back the work that the order brought.
  handover.ref ??= await workspace.setAside(story.id);
  return withWork(context, slot, handover, handover.ref);
}

// The coordinator does not know this machine's secrets, so it could not keep them out of a commit.
async function withWork(
  { bus }: StoryContext,
  { workspace }: Slot,
  handover: Handover,
  ref: string,
): Promise<Handover> {
  const { git, repository, tip } = workspace;
  const secrets = findSecrets(await readChanges(git, tip, ref));
  if (secrets.length === 0)
    return { ...handover, work: await pack(repository, await git.run("rev-parse", ref), [tip]) };
  const trouble = `The work stays on the worker, in ${ref}: ${secrets.join(" ")}`;
  bus.warn(trouble);
  const { proposal, error } = handover;
  return {
    error,
    proposal: proposal && { ...proposal, alreadyDone: false, troubles: [...proposal.troubles, trouble] },
  };
}
