import { setTimeout as sleep } from "node:timers/promises";
import { awakeNow } from "../../os/clock.ts";
import type { Run } from "../../run/run.ts";
import type { RetryContext } from "../../story/prompt.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { messageOf } from "../../text/errors.ts";
import { formatDuration } from "../../text/figures.ts";
import { oneLine } from "../../text/format.ts";
import { parseJson } from "../../text/json.ts";
import { unpack } from "../bundles.ts";
import { HEARTBEAT_MS, POLL_MS } from "../queue/channel.ts";
import { unlessOffline } from "../queue/link.ts";
import { offerSchema, type Result, reportSchema } from "../queue/messages.ts";
import { writeOrder } from "./order.ts";
import type { QueueClient } from "./queue-client.ts";
import { Relay } from "./relay.ts";
import type { RequestStore, StoredRequest, Turn } from "./request-store.ts";
import type { WorkerHealth } from "./worker-health.ts";

/** What all requests of a run share. */
export interface Coordinator {
  run: Run;
  client: QueueClient;
  store: RequestStore;
  health: WorkerHealth;
}

/** How long a stopped run waits for a worker to hand back its unfinished work. */
const HAND_BACK_MS = 10_000;

/** One request for work on a story. One worker's turn holds it at a time, and the first result closes it. */
export class WorkRequest {
  /** What the worker whose result closed it could not do. */
  fault: Result["fault"];
  readonly #coordinator: Coordinator;
  readonly #entry: StoredRequest;
  readonly #storyRun: StoryRun;
  readonly #retry: RetryContext;
  readonly #relay: Relay;
  #ticket: string | undefined;
  /** When it was last seen in a worker's hands, or waiting for one. */
  #seenAt = 0;

  constructor(coordinator: Coordinator, entry: StoredRequest, storyRun: StoryRun, retry: RetryContext) {
    this.#coordinator = coordinator;
    this.#entry = entry;
    this.#storyRun = storyRun;
    this.#retry = retry;
    this.#relay = new Relay(storyRun, coordinator.run.logRoot);
  }

  /** Follows it until the entry has a delivery. After `stop` it may end without one, and the next run follows it further. */
  async follow(stop: AbortSignal): Promise<void> {
    const entry = this.#entry;
    let deadline = Number.POSITIVE_INFINITY;
    if (entry.holder) this.#seenAt = awakeNow();
    this.#announce("open");
    try {
      while (!entry.delivery && awakeNow() < deadline) {
        const startedAt = awakeNow();
        if (stop.aborted && deadline === Number.POSITIVE_INFINITY) {
          this.#announce("stop");
          deadline = startedAt + (entry.holder ? HAND_BACK_MS : 0);
        }
        await this.#look(stop).catch(unlessOffline);
        if (!entry.delivery) await sleep(POLL_MS);
        // A story's time budget leaves out the waits for a worker and for a provider's limit.
        if (!this.#relay.isBusy) this.#storyRun.budget.excludeWait(awakeNow() - startedAt);
      }
    } finally {
      this.#announce(entry.delivery ? "closed" : "stop");
      if (this.#ticket) this.#coordinator.client.withdraw(this.#ticket);
      this.#relay.close();
    }
  }

  async #look(stop: AbortSignal): Promise<void> {
    const entry = this.#entry;
    for (const id of await this.#coordinator.client.turnsOf(entry.id)) {
      const turn = Object.hasOwn(entry.turns, id) ? entry.turns[id] : undefined;
      if (turn) await this.#readReports(id, turn);
      else if (!entry.holder && !stop.aborted) await this.#considerOffer(id, stop);
      if (entry.delivery) return;
    }
    if (stop.aborted) return;
    await (entry.holder ? this.#watchHolder(entry.holder) : this.#callForWorker());
  }

  async #considerOffer(id: string, stop: AbortSignal): Promise<void> {
    const { run, client } = this.#coordinator;
    if (!(await client.isAlive(id))) return;
    const offer = parseJson((await client.reportsOf(id, 0)).at(-1), offerSchema);
    if (!offer) return;
    const { order, base } = await writeOrder(run, this.#storyRun, this.#retry, offer);
    await client.sendOrder(id, order);
    if (stop.aborted) return;
    const worker = oneLine(offer.worker);
    this.#entry.turns[id] = { worker, base, read: 1 };
    this.#setHolder(id);
    run.bus.inform(`taken by the worker ${worker}`, order.storyId);
  }

  async #readReports(id: string, turn: Turn): Promise<void> {
    const { client, store } = this.#coordinator;
    const messages = await client.reportsOf(id, turn.read);
    for (const message of messages) {
      const report =
        parseJson(message, reportSchema) ?? failure("It sent a report that this version of ARC cannot read.");
      if (report.kind === "result") await this.#takeResult(id, turn, report);
      else this.#relay.pass(report, turn.worker);
      turn.read++;
      if (this.#entry.delivery) break;
    }
    this.#entry.attempt = this.#storyRun.attempts.current;
    if (messages.length > 0) store.save();
  }

  async #takeResult(id: string, turn: Turn, { work, proposal, fault }: Result): Promise<void> {
    // Finished work is welcome even from a worker that was given up on. Its unfinished work is not.
    if (!proposal && id !== this.#entry.holder) return;
    try {
      const tree = work && (await unpack(this.#coordinator.run.branch.workspace.repository, work));
      this.#entry.delivery = { worker: turn.worker, proposal, work: tree ? { base: turn.base, tree } : undefined };
      this.#entry.holder = id;
      this.fault = fault;
    } catch (error) {
      if (id !== this.#entry.holder) return;
      this.#entry.delivery = { worker: turn.worker };
      this.#entry.holder = undefined;
      this.fault = failure(`Its work cannot be read: ${messageOf(error)}`).fault;
    }
  }

  async #watchHolder(holder: string): Promise<void> {
    const { run, client } = this.#coordinator;
    const timeoutMs = run.config.timeouts.worker;
    if (await client.isAlive(holder)) this.#seenAt = awakeNow();
    if (client.link.quietSince(this.#seenAt) <= timeoutMs) return;
    run.bus.warn(
      `The worker ${this.#entry.turns[holder]?.worker} has been silent for ${formatDuration(timeoutMs)} (timeouts.worker), so the story goes back on the queue.`,
      this.#entry.storyId,
    );
    this.#relay.isBusy = false;
    this.#setHolder(undefined);
    this.#coordinator.health.noteReturn(this.#entry.storyId);
  }

  // A ticket is gone when a worker has drawn it, but also when that worker died at once, or Redis lost it.
  async #callForWorker(): Promise<void> {
    const { client, health } = this.#coordinator;
    if (this.#ticket && (await client.isWaiting(this.#ticket))) this.#seenAt = awakeNow();
    if (!this.#ticket || awakeNow() - this.#seenAt > 2 * HEARTBEAT_MS) {
      this.#announce("open");
      this.#ticket = await client.postTicket(this.#entry.id);
      this.#seenAt = awakeNow();
    }
    await health.check();
  }

  #setHolder(turn: string | undefined): void {
    if (this.#ticket) this.#coordinator.client.withdraw(this.#ticket);
    this.#ticket = undefined;
    this.#entry.holder = turn;
    this.#seenAt = awakeNow();
    this.#coordinator.store.save();
    this.#announce("open");
  }

  #announce(state: "open" | "stop" | "closed"): void {
    this.#coordinator.client.announce(this.#entry.id, { state, turn: this.#entry.holder });
  }
}

function failure(message: string): Result {
  return { kind: "result", fault: { message, isLimit: false } };
}
