import { setTimeout as sleep } from "node:timers/promises";
import type { Cycle } from "../../story/context.ts";
import type { Hindsight } from "../../story/prompt.ts";
import type { Job } from "../../story/story-run.ts";
import { messageOf } from "../../text/errors.ts";
import { formatDuration } from "../../text/figures.ts";
import { oneLine } from "../../text/format.ts";
import { unpack } from "../bundles.ts";
import { BEAT_MS, POLL_MS } from "../queue/channel.ts";
import { unlessOffline } from "../queue/link.ts";
import { offerSchema, type Result, readMessage, reportSchema } from "../queue/messages.ts";
import { writeOrder } from "./order.ts";
import type { Desk } from "./queue-client.ts";
import { Relay } from "./relay.ts";
import type { Entry, Ledger, Turn } from "./request-store.ts";
import type { Roster } from "./worker-health.ts";

/** What all commissions of a run share. */
export interface Office {
  cycle: Cycle;
  desk: Desk;
  ledger: Ledger;
  roster: Roster;
}

/** How long a stopped run waits for a worker to hand back its unfinished work. */
const HAND_BACK_MS = 10_000;

/** One request for work on a story. One worker's turn holds it at a time, and the first result closes it. */
export class Commission {
  /** What the worker whose result closed it could not do. */
  fault: Result["fault"];
  readonly #office: Office;
  readonly #entry: Entry;
  readonly #job: Job;
  readonly #hindsight: Hindsight;
  readonly #relay: Relay;
  #ticket: string | undefined;
  /** When it was last seen in a worker's hands, or waiting for one. */
  #seenAt = 0;

  constructor(office: Office, entry: Entry, job: Job, hindsight: Hindsight) {
    this.#office = office;
    this.#entry = entry;
    this.#job = job;
    this.#hindsight = hindsight;
    this.#relay = new Relay(job);
  }

  /** Follows it until the entry has a delivery. After `stop` it may end without one, and the next run follows it further. */
  async follow(stop: AbortSignal): Promise<void> {
    const entry = this.#entry;
    let deadline = Number.POSITIVE_INFINITY;
    if (entry.holder) this.#seenAt = Date.now();
    this.#announce("open");
    try {
      while (!entry.delivery && Date.now() < deadline) {
        const startedAt = Date.now();
        if (stop.aborted && deadline === Number.POSITIVE_INFINITY) {
          this.#announce("stop");
          deadline = startedAt + (entry.holder ? HAND_BACK_MS : 0);
        }
        await this.#look(stop).catch(unlessOffline);
        if (!entry.delivery) await sleep(POLL_MS);
        // A story's time budget leaves out the waits for a worker and for a provider's limit.
        if (!this.#relay.isBusy) this.#job.meter.excuse(Date.now() - startedAt);
      }
    } finally {
      this.#announce(entry.delivery ? "closed" : "stop");
      if (this.#ticket) this.#office.desk.withdraw(this.#ticket);
      this.#relay.close();
    }
  }

  async #look(stop: AbortSignal): Promise<void> {
    const entry = this.#entry;
    for (const id of await this.#office.desk.turnsOf(entry.id)) {
      const turn = Object.hasOwn(entry.turns, id) ? entry.turns[id] : undefined;
      if (turn) await this.#readReports(id, turn);
      else if (!entry.holder && !stop.aborted) await this.#considerOffer(id, stop);
      if (entry.delivery) return;
    }
    if (stop.aborted) return;
    await (entry.holder ? this.#watchHolder(entry.holder) : this.#callForWorker());
  }

  async #considerOffer(id: string, stop: AbortSignal): Promise<void> {
    const { cycle, desk } = this.#office;
    if (!(await desk.isAlive(id))) return;
    const offer = readMessage(offerSchema, (await desk.reportsOf(id, 0)).at(-1));
    if (!offer) return;
    const { order, base } = await writeOrder(cycle, this.#job, this.#hindsight, offer);
    await desk.sendOrder(id, order);
    if (stop.aborted) return;
    const worker = oneLine(offer.worker);
    this.#entry.turns[id] = { worker, base, read: 1 };
    this.#setHolder(id);
    cycle.bus.inform(`taken by the worker ${worker}`, order.storyId);
  }

  async #readReports(id: string, turn: Turn): Promise<void> {
    const { desk, ledger } = this.#office;
    const messages = await desk.reportsOf(id, turn.read);
    for (const message of messages) {
      const report =
        readMessage(reportSchema, message) ?? failure("It sent a report that this version of ARC cannot read.");
      if (report.kind === "result") await this.#takeResult(id, turn, report);
      else this.#relay.pass(report, turn.worker);
      turn.read++;
      if (this.#entry.delivery) break;
    }
    this.#entry.attempt = this.#job.attempt;
    if (messages.length > 0) ledger.save();
  }

  async #takeResult(id: string, turn: Turn, { work, proposal, fault }: Result): Promise<void> {
    // Finished work is welcome even from a worker that was given up on. Its unfinished work is not.
    if (!proposal && id !== this.#entry.holder) return;
    try {
      const tree = work && (await unpack(this.#office.cycle.repository, work));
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
    const { cycle, desk } = this.#office;
    const patience = cycle.config.timeouts.worker;
    if (await desk.isAlive(holder)) this.#seenAt = Date.now();
    if (desk.link.quietSince(this.#seenAt) <= patience) return;
    cycle.bus.warn(
      `The worker ${this.#entry.turns[holder]?.worker} has been silent for ${formatDuration(patience)} (timeouts.worker), so the story goes back on the queue.`,
      this.#entry.storyId,
    );
    this.#relay.isBusy = false;
    this.#setHolder(undefined);
  }

  // A ticket is gone when a worker has drawn it, but also when that worker died at once, or Redis lost it.
  async #callForWorker(): Promise<void> {
    const { desk, roster } = this.#office;
    if (this.#ticket && (await desk.isWaiting(this.#ticket))) this.#seenAt = Date.now();
    if (!this.#ticket || Date.now() - this.#seenAt > 2 * BEAT_MS) {
      this.#announce("open");
      this.#ticket = await desk.postTicket(this.#entry.id);
      this.#seenAt = Date.now();
    }
    await roster.check();
  }

  #setHolder(turn: string | undefined): void {
    if (this.#ticket) this.#office.desk.withdraw(this.#ticket);
    this.#ticket = undefined;
    this.#entry.holder = turn;
    this.#seenAt = Date.now();
    this.#office.ledger.save();
    this.#announce("open");
  }

  #announce(state: "open" | "stop" | "closed"): void {
    this.#office.desk.announce(this.#entry.id, { state, turn: this.#entry.holder });
  }
}

function failure(message: string): Result {
  return { kind: "result", fault: { message, isLimit: false } };
}
