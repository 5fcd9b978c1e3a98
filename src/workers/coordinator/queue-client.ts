import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import { ALIVE_MS, BULLMQ_PREFIX, type Channel, HEARTBEAT_MS, KEEP_MS } from "../queue/channel.ts";
import type { Link } from "../queue/link.ts";
import type { Order, RequestStatus } from "../queue/messages.ts";

/** The coordinator's side of the queue. A method that needs an answer throws while Redis is out of reach. */
export class QueueClient {
  readonly link: Link;
  readonly channel: Channel;
  readonly #queue: Queue;
  /** Open ones are written at every heartbeat, as a sign of life. Others stay only until they are written once. */
  readonly #statuses = new Map<string, RequestStatus>();
  readonly #timer: NodeJS.Timeout;

  constructor(channel: Channel) {
    const { link, name } = channel;
    this.link = link;
    this.channel = channel;
    this.#queue = new link.libraries.bullmq.Queue(name, {
      connection: link.redis,
      prefix: BULLMQ_PREFIX,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
    });
    // The link reports outages.
    this.#queue.on("error", () => {});
    this.#timer = setInterval(() => this.#writeStatuses(), HEARTBEAT_MS).unref();
  }

  announce(request: string, status: RequestStatus): void {
    this.#statuses.set(request, status);
    this.#writeStatus(request, status);
  }

  /** Calls for a worker. Gives the ticket's id. */
  async postTicket(request: string): Promise<string> {
    const options = { jobId: randomUUID(), removeOnComplete: true, removeOnFail: true };
    await this.link.call(() => this.#queue.add("story", { commission: request }, options));
    return options.jobId;
  }

  async isWaiting(ticket: string): Promise<boolean> {
    return (await this.link.call(() => this.#queue.getJobState(ticket))) === "waiting";
  }

  /** A ticket that stays behind is harmless: the worker that draws it finds nothing to do. */
  withdraw(ticket: string): void {
    this.link.call(() => this.#queue.remove(ticket)).catch(() => {});
  }

  turnsOf(request: string): Promise<string[]> {
    return this.link.call((redis) => redis.smembers(this.channel.key("turns", request)));
  }

  reportsOf(turn: string, from: number): Promise<string[]> {
    return this.link.call((redis) => redis.lrange(this.channel.key("reports", turn), from, -1));
  }

  async sendOrder(turn: string, order: Order): Promise<void> {
    await this.link.call((redis) => redis.set(this.channel.key("order", turn), JSON.stringify(order), "PX", KEEP_MS));
  }

  async isAlive(turn: string): Promise<boolean> {
    return (await this.link.call((redis) => redis.exists(this.channel.key("pulse", turn)))) > 0;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#writeStatuses();
    await this.#queue.close();
  }

  async #writeStatuses(): Promise<void> {
    await Promise.all([...this.#statuses].map(([request, status]) => this.#writeStatus(request, status)));
  }

  async #writeStatus(request: string, status: RequestStatus): Promise<void> {
    const isOpen = status.state === "open";
    const key = this.channel.key("standing", request);
    try {
      await this.link.call((redis) => redis.set(key, JSON.stringify(status), "PX", isOpen ? ALIVE_MS : KEEP_MS));
      if (!isOpen && this.#statuses.get(request) === status) this.#statuses.delete(request);
      if (status.state === "closed") await this.#clearAway(request);
    } catch {
      // The next heartbeat tries again, and whoever reads from Redis next reports a lasting fault.
    }
  }

  async #clearAway(request: string): Promise<void> {
    const turns = await this.turnsOf(request);
    const keys = turns.flatMap((turn) => [this.channel.key("order", turn), this.channel.key("reports", turn)]);
    await this.link.call((redis) => redis.del(this.channel.key("turns", request), ...keys));
  }
}
