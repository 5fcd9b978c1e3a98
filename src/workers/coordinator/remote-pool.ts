import type { Crew } from "../../run/schedule/run-stories.ts";
import { parallelCrew } from "../../run/schedule/slot-pools.ts";
import type { Proposal } from "../../story/attempt.ts";
import type { Cycle } from "../../story/context.ts";
import type { Hindsight } from "../../story/prompt.ts";
import type { Job } from "../../story/story-run.ts";
import { messageOf } from "../../text/errors.ts";
import { queueName } from "../queue/address.ts";
import { Channel } from "../queue/channel.ts";
import type { Link } from "../queue/link.ts";
import { Desk } from "./queue-client.ts";
import { type Delivery, Ledger } from "./request-store.ts";
import { Commission, type Office } from "./work-request.ts";
import { Roster } from "./worker-health.ts";

/** A parallel crew whose agents are on other machines. Their work is checked and landed here, like any slot's. */
export async function remoteCrew(cycle: Cycle, size: number, link: Link): Promise<Crew> {
  const { bus } = cycle;
  const channel = new Channel(link, await queueName(link.address, cycle.repository));
  const desk = new Desk(channel);
  const office = { cycle, desk, ledger: new Ledger(cycle, desk), roster: new Roster(desk, bus, channel.name) };
  bus.listen(office.ledger);
  bus.inform(`Stories go to the workers on the queue ${channel.name} at ${link.address.shown}.`);
  link.onChange = (message, isUp) => (isUp ? bus.inform(message) : bus.warn(message));
  link.abandonAfter(cycle.signal);
  cycle.team.board = channel.limitsOf(bus.runId);
  const crew = parallelCrew(cycle, size, (job, hindsight) => proposeRemotely(office, job, hindsight));
  return {
    ...crew,
    async close() {
      link.onChange = undefined;
      await desk.close();
      await crew.close?.();
    },
  };
}

/** Has workers work on the story until one hands in. It may use several attempts, and `job.attempt` follows. */
async function proposeRemotely(office: Office, job: Job, earlier: Hindsight): Promise<Proposal> {
  const { cycle, ledger, roster } = office;
  const stop = AbortSignal.any([cycle.signal, cycle.meter.signal, job.meter.signal]);
  for (let hindsight = earlier; ; ) {
    stop.throwIfAborted();
    const entry = await ledger.open(job, hindsight);
    job.attempt = Math.max(job.attempt, entry.attempt);
    job.lastAttempt = Math.max(job.lastAttempt, entry.lastAttempt);
    const commission = new Commission(office, entry, job, hindsight);
    await commission.follow(stop);
    if (!entry.delivery) continue;

    const { worker, work, proposal } = entry.delivery;
    if (work) await putOnBench(job, work);
    if (proposal) {
      roster.noteSuccess();
      job.advance({ tree: job.bench.workspace.tree, account: proposal.question ? undefined : proposal.account });
      // As on one machine, a spent run budget still lets work that is paid for be checked.
      job.meter.signal.throwIfAborted();
      return { ...proposal, troubles: [...proposal.troubles, ...(await prepare(job))] };
    }
    stop.throwIfAborted();
    if (commission.fault) roster.noteFault(worker, commission.fault, job.story.id);
    else cycle.bus.inform(`The worker ${worker} stopped, so the story goes back on the queue.`, job.story.id);
    if (work) hindsight = { ...hindsight, hasEdits: (await job.takeChanges()).files.length > 0 };
  }
}

async function putOnBench(job: Job, { base, tree }: NonNullable<Delivery["work"]>): Promise<void> {
  const { workspace } = job.bench;
  await job.whileMoving(async () => {
    if (workspace.tip !== base) await workspace.moveTo(base);
    await workspace.restore(tree);
  });
}

// What the agent installed is on its own machine. If that cannot be done here too, the gates will say what it means.
async function prepare({ bench, context }: Job): Promise<string[]> {
  try {
    await bench.prepare?.();
    return [];
  } catch (error) {
    context.signal.throwIfAborted();
    return [messageOf(error)];
  }
}
