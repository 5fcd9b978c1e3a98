import type { Run } from "../../run/run.ts";
import { type SlotPool, worktreePool } from "../../run/schedule/slot-pools.ts";
import type { RetryContext } from "../../story/prompt.ts";
import type { Proposal } from "../../story/propose.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { queueName } from "../queue/address.ts";
import { Channel } from "../queue/channel.ts";
import type { Link } from "../queue/link.ts";
import { QueueClient } from "./queue-client.ts";
import { type Delivery, RequestStore } from "./request-store.ts";
import { type Coordinator, WorkRequest } from "./work-request.ts";
import { WorkerHealth } from "./worker-health.ts";

/** Slots whose agents are on other machines. Their work is checked and landed here, like any slot's. */
export async function remotePool(run: Run, size: number, link: Link): Promise<SlotPool> {
  const { bus } = run;
  const channel = new Channel(link, await queueName(link.address, run.branch.workspace.repository));
  const client = new QueueClient(channel);
  const coordinator = {
    run,
    client,
    store: new RequestStore(run, client),
    health: new WorkerHealth(client, bus),
  };
  bus.listen(coordinator.store);
  bus.inform(`Stories go to the workers on the queue ${channel.name} at ${link.address.shown}.`);
  link.bus = bus;
  link.abandonAfter(run.signal);
  run.agents.pool.sharedLimits = channel.limitsOf(bus.runId);
  const slots = worktreePool(run, size, (storyRun, retry) => proposeRemotely(coordinator, storyRun, retry));
  return {
    ...slots,
    async close() {
      link.bus = undefined;
      await client.close();
      await slots.close?.();
    },
  };
}

/** Has workers work on the story until one hands in. It may use several attempts, which are counted here too. */
async function proposeRemotely(coordinator: Coordinator, storyRun: StoryRun, earlier: RetryContext): Promise<Proposal> {
  const { run, store, health } = coordinator;
  const stop = AbortSignal.any([run.signal, run.agents.budget.signal, storyRun.budget.signal]);
  for (let retry = earlier; ; ) {
    stop.throwIfAborted();
    const entry = await store.open(storyRun, retry);
    storyRun.attempts.reach(entry.attempt, entry.lastAttempt);
    const request = new WorkRequest(coordinator, entry, storyRun, retry);
    await request.follow(stop);
    if (!entry.delivery) continue;

    const { worker, work, proposal } = entry.delivery;
    if (work) await putInSlot(storyRun, work);
    if (proposal) {
      health.noteSuccess();
      storyRun.noteProgress({
        tree: storyRun.slot.workspace.tree,
        account: proposal.question ? undefined : proposal.account,
      });
      // As on one machine, a spent run budget still lets work that is paid for be checked.
      storyRun.budget.signal.throwIfAborted();
      // What the agent installed is on its own machine.
      return { ...proposal, refusal: proposal.question ? undefined : await storyRun.slot.prepare() };
    }
    stop.throwIfAborted();
    if (request.fault) health.noteFault(worker, request.fault, storyRun.story.id);
    else {
      run.bus.inform(`The worker ${worker} stopped, so the story goes back on the queue.`, storyRun.story.id);
      health.noteReturn(storyRun.story.id);
    }
    if (work) retry = { ...retry, hasEdits: (await storyRun.takeChanges()).files.length > 0 };
  }
}

async function putInSlot(storyRun: StoryRun, { base, tree }: NonNullable<Delivery["work"]>): Promise<void> {
  const { workspace } = storyRun.slot;
  await storyRun.whileMoving(async () => {
    if (workspace.tip !== base) await workspace.moveTo(base);
    await workspace.restore(tree);
  });
}
