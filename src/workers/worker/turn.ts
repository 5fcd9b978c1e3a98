import { setTimeout as sleep } from "node:timers/promises";
import { OverBudget } from "../../agents/budget.ts";
import type { EventBus, Listener } from "../../journal/bus.ts";
import { awakeNow } from "../../os/clock.ts";
import { ArcError, EXIT, messageOf } from "../../text/errors.ts";
import { parseJson } from "../../text/json.ts";
import { listHaves } from "../bundles.ts";
import { type Channel, HEARTBEAT_MS, KEEP_MS, POLL_MS } from "../queue/channel.ts";
import { unlessOffline } from "../queue/link.ts";
import { type Order, orderSchema, type RequestStatus, type Result } from "../queue/messages.ts";
import type { Handover } from "./handover.ts";
import { Outbox } from "./outbox.ts";
import { Reporter } from "./reporter.ts";
import type { WorkerSlot } from "./worker-slot.ts";

/** What all of a worker's turns share. */
export interface WorkerContext {
  name: string;
  channel: Channel;
  slot: WorkerSlot;
  /** For the worker's own terminal. */
  bus: EventBus;
  view: Listener;
  /** Aborts when the worker must end. Its reason is the error to end with. */
  signal: AbortSignal;
  stop(reason: unknown): void;
}

const LAST_SEND_MS = 5000;
const UNREADABLE_ORDER = "It cannot read the order. Install the same version of ARC on every machine.";

/** A worker's turn at one request: its offer, the work if the coordinator orders it, and the result. */
export class Turn {
  readonly #context: WorkerContext;
  readonly #outbox: Outbox;
  readonly #controller = new AbortController();
  #storyId: string | undefined;
  #handover: Handover = {};

  constructor(context: WorkerContext, request: string) {
    this.#context = context;
    this.#outbox = new Outbox(context.channel, request);
  }

  async work(): Promise<void> {
    const { name, slot, bus } = this.#context;
    this.#outbox.add({ kind: "offer", worker: name, haves: await listHaves(slot.clone) });
    const message = await this.#awaitOrder();
    const order = parseJson(message, orderSchema);
    if (order) return this.#fulfil(order);
    if (message) bus.warn(`This worker refused a story. ${UNREADABLE_ORDER}`);
    this.#outbox.add({ kind: "result", fault: message ? { message: UNREADABLE_ORDER, isLimit: false } : undefined });
  }

  /** Offers the result until the coordinator has closed the request, or this worker ends. */
  async deliver(): Promise<void> {
    const { signal, slot, bus } = this.#context;
    const { ref } = this.#handover;
    let status: RequestStatus | undefined;
    for (let deadline = awakeNow() + KEEP_MS; awakeNow() < deadline; ) {
      status = await this.#outbox.exchange().catch(unlessOffline);
      const { isSent } = this.#outbox;
      if (status?.state === "closed" || (isSent && (signal.aborted || this.#storyId === undefined))) break;
      if (signal.aborted) deadline = Math.min(deadline, awakeNow() + LAST_SEND_MS);
      await sleep(isSent ? HEARTBEAT_MS : POLL_MS);
    }
    if (!ref) return;
    if (status?.state === "closed" && status.turn === this.#outbox.turn)
      await slot.clone.git.attempt("update-ref", "-d", ref);
    else bus.inform(`A copy of the work is kept in ${ref}.`, this.#storyId);
  }

  /** Nothing is spent on a ticket alone, which may have outlived its coordinator or been posted twice. */
  async #awaitOrder(): Promise<string | null> {
    while (!this.#context.signal.aborted) {
      try {
        const status = await this.#outbox.exchange();
        if (status?.state !== "open") return null;
        if (status.turn) return status.turn === this.#outbox.turn ? await this.#outbox.readOrder() : null;
      } catch (error) {
        unlessOffline(error);
      }
      await sleep(POLL_MS);
    }
    return null;
  }

  async #fulfil(order: Order): Promise<void> {
    const { slot, view, bus, signal, stop } = this.#context;
    const reporter = new Reporter(this.#outbox, slot.logRoot, view);
    const done = new AbortController();
    this.#storyId = order.storyId;
    bus.inform("taken", order.storyId);
    const cancel = (): void => this.#controller.abort(new Cancelled("this worker is stopping"));
    if (signal.aborted) cancel();
    signal.addEventListener("abort", cancel, { signal: done.signal });
    const keepingInTouch = this.#keepInTouch(reporter, done.signal);
    this.#handover = await slot.fulfil(order, reporter, this.#controller).catch((error: unknown) => ({ error }));
    done.abort();
    await keepingInTouch;
    reporter.sendLogs();
    slot.clearLogs();

    const { work, proposal, error } = this.#handover;
    const { aborted, reason } = this.#controller.signal;
    // Ctrl-C reaches git too, whose failure is then only an effect.
    const cause: unknown = aborted ? reason : error;
    const fault = signal.aborted ? undefined : faultOf(cause);
    this.#outbox.add({ kind: "result", work, proposal, fault });
    bus.inform(proposal ? "handed in" : `handed back unfinished${cause ? `: ${messageOf(cause)}` : ""}`, order.storyId);
    // A worker that cannot work would only fail one story after another.
    if (fault && !fault.isLimit) stop(cause);
  }

  async #keepInTouch(reporter: Reporter, done: AbortSignal): Promise<void> {
    while (!done.aborted) {
      reporter.sendLogs();
      const status = await this.#outbox.exchange().catch(unlessOffline).catch(this.#context.stop);
      const reason = this.#reasonToStop(status ?? undefined);
      if (reason) this.#controller.abort(new Cancelled(reason));
      await sleep(POLL_MS, undefined, { signal: done }).catch(() => {});
    }
  }

  #reasonToStop(status: RequestStatus | undefined): string | undefined {
    if (status?.turn && status.turn !== this.#outbox.turn) return "another worker has the story";
    return status && status.state !== "open" ? "the coordinator called it off" : undefined;
  }
}

class Cancelled extends Error {}

function faultOf(cause: unknown): Result["fault"] {
  if (cause === undefined || cause instanceof Cancelled || cause instanceof OverBudget) return undefined;
  return { message: messageOf(cause), isLimit: cause instanceof ArcError && cause.exitCode === EXIT.limit };
}
