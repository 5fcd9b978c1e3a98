import { once } from "node:events";
import { AgentPool } from "../../agents/pool.ts";
import type { Config } from "../../config/schema.ts";
import type { Repository } from "../../git/repository.ts";
import { EventBus, type Listener } from "../../journal/bus.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { ALIVE_MS, ANY_WORKER, BULLMQ_PREFIX, type Channel, HEARTBEAT_MS } from "../queue/channel.ts";
import { unlessOffline } from "../queue/link.ts";
import { ticketSchema } from "../queue/messages.ts";
import { Turn, type WorkerContext } from "./turn.ts";
import { WorkerSlot } from "./worker-slot.ts";

export interface WorkerSetup {
  name: string;
  clone: Repository;
  config: Config;
  /** The name of an agent that is installed. */
  agent: string;
  channel: Channel;
  view: Listener;
}

/** Takes one story at a time until it is interrupted or cannot work, and throws that reason. The caller must hold the lock. */
export async function serve({ name, clone, config, agent, channel, view }: WorkerSetup): Promise<never> {
  const { link } = channel;
  const bus = new EventBus(name, "worker");
  bus.listen(view);
  link.bus = bus;
  const slot = new WorkerSlot(clone, config, (runId) =>
    Object.assign(new AgentPool(config, clone.root, agent), { sharedLimits: channel.limitsOf(runId) }),
  );
  await slot.tidy(bus);

  const controller = new AbortController();
  const stop = (reason: unknown): void => controller.abort(reason);
  link.abandonAfter(controller.signal);
  using _interrupts = onInterrupt(stop);
  const heartbeat = (): Promise<unknown> =>
    link
      .call((redis) => redis.set(channel.key("pulse", ANY_WORKER), 1, "PX", ALIVE_MS))
      .catch(unlessOffline)
      .catch(stop);
  const timer = setInterval(heartbeat, HEARTBEAT_MS);
  try {
    bus.inform(`${name} takes stories from the queue ${channel.name} at ${link.address.shown}, with ${agent}.`);
    await takeTurns({ name, channel, slot, bus, view, stop, signal: controller.signal }).finally(() =>
      slot.closeSession(),
    );
    await slot.tidy(bus);
  } finally {
    clearInterval(timer);
  }
  throw controller.signal.reason;
}

async function takeTurns(context: WorkerContext): Promise<void> {
  const { channel, signal, stop } = context;
  const { link } = channel;
  const unfinished = new Set<Promise<void>>();
  const takeTurn = async ({ data }: { data: unknown }): Promise<void> => {
    const ticket = ticketSchema.safeParse(data).data;
    if (!ticket || signal.aborted) return;
    const turn = new Turn(context, ticket.commission);
    const working = turn.work().catch(stop);
    // The next story need not wait until this one's result is collected.
    const ending: Promise<void> = working
      .then(() => turn.deliver())
      .catch(stop)
      .finally(() => unfinished.delete(ending));
    unfinished.add(ending);
    await working;
  };
  const connection = link.forBlocking();
  const options = { connection, prefix: BULLMQ_PREFIX, runRetryDelay: HEARTBEAT_MS, skipVersionCheck: true };
  const worker = new link.libraries.bullmq.Worker(channel.name, takeTurn, options);
  // The link reports outages, and the coordinator posts a ticket again when BullMQ loses one.
  worker.on("error", () => {});
  connection.on("error", () => {});
  if (!signal.aborted) await once(signal, "abort");
  const closing = worker.close(true);
  await Promise.all(unfinished);
  connection.disconnect();
  await closing;
}
