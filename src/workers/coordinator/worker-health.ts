import type { EventBus } from "../../journal/bus.ts";
import { awakeNow } from "../../os/clock.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { ALIVE_MS, ANY_WORKER } from "../queue/channel.ts";
import type { Result } from "../queue/messages.ts";
import type { QueueClient } from "./queue-client.ts";

const FAULTS_IN_A_ROW = 3;
// A story that kills each worker that takes it would be paid for without end.
const MOST_RETURNS = 10;

/** Says when no worker is there, and stops a run whose workers cannot work. */
export class WorkerHealth {
  readonly #client: QueueClient;
  readonly #bus: EventBus;
  readonly #returns = new Map<string, number>();
  #seenAt = awakeNow();
  #hasWarned = false;
  #faults: string[] = [];

  constructor(client: QueueClient, bus: EventBus) {
    this.#client = client;
    this.#bus = bus;
  }

  /** Called while a story waits for a worker. */
  async check(): Promise<void> {
    const { link, name } = this.#client.channel;
    if (await this.#client.isAlive(ANY_WORKER)) {
      this.#seenAt = awakeNow();
      this.#hasWarned = false;
    }
    if (this.#hasWarned || link.quietSince(this.#seenAt) < ALIVE_MS) return;
    if (this.#faults.length > 0) throw this.#giveUp("No worker is left.");
    this.#hasWarned = true;
    this.#bus.warn(
      `No worker is on the queue ${name} at ${link.address.shown}. The run waits: start \`arc worker --queue URL\` in another clone of this repository.`,
    );
  }

  noteSuccess(): void {
    this.#faults = [];
    this.#seenAt = awakeNow();
  }

  /** The story goes back on the queue, since its worker stopped or fell silent. */
  noteReturn(storyId: string): void {
    const returns = (this.#returns.get(storyId) ?? 0) + 1;
    this.#returns.set(storyId, returns);
    if (returns >= MOST_RETURNS)
      throw new ArcError(
        `${returns} workers took ${storyId} and did not finish it. See their output, then \`arc run\` again.`,
      );
  }

  noteFault(worker: string, { message, isLimit }: NonNullable<Result["fault"]>, storyId: string): void {
    if (isLimit) throw new ArcError(`On the worker ${worker}: ${message}`, EXIT.limit);
    this.#faults.push(`${worker}: ${message}`);
    if (this.#faults.length >= FAULTS_IN_A_ROW) throw this.#giveUp(`Workers failed ${FAULTS_IN_A_ROW} times in a row.`);
    this.#bus.warn(`The worker ${worker} failed, so the story goes back on the queue: ${message}`, storyId);
  }

  #giveUp(why: string): ArcError {
    return new ArcError(`${why} The last fault was on ${this.#faults.at(-1)}`);
  }
}
