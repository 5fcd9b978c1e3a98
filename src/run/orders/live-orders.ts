import { pause } from "../../agents/pool.ts";
import type { FeatureBranch } from "../../feature/branch.ts";
import type { Order } from "../../feature/orders/order.ts";
import { OrderStore } from "../../feature/orders/store.ts";
import { OWN_MARK } from "../../os/process-tree.ts";
import type { RunControl } from "../start/control.ts";
import { carryOutStored, type OrderSite } from "./carry-out.ts";

export const ORDER_POLL_MS = 200;

/** The stories that are at work, each with what ends its turn. */
export type Turns = ReadonlyMap<string, { controller: AbortController }>;

/** A run's side of the orders that people give it. */
export class LiveOrders {
  readonly #control: RunControl;
  readonly #store: OrderStore;
  readonly #site: OrderSite;
  #isStopping = false;

  constructor(control: RunControl, branch: FeatureBranch) {
    const { feature } = branch;
    this.#control = control;
    this.#store = new OrderStore(branch.workspace.repository);
    this.#site = {
      bus: control.bus,
      history: control.history,
      backlogPath: feature.backlogPath,
      get document() {
        return feature.document;
      },
      save: ({ document, title }) => branch.commitOwnFile(feature.backlogPath, document.bytes, title),
    };
  }

  /** The user has asked that nothing more be begun. */
  get isStopping(): boolean {
    return this.#isStopping;
  }

  /** Carries out those that can be now, and says whether any were. A change to the backlog is a commit, so it needs a free slot. */
  async take(turns: Turns = new Map(), hasFreeSlot = true): Promise<boolean> {
    if (!this.#isStopping && this.#store.isAskedToStop(OWN_MARK)) {
      this.#isStopping = true;
      this.#control.bus.inform("Asked to stop. The work in hand is finished, and nothing more is begun.");
    }
    return carryOutStored(this.#site, this.#store, (order) => {
      const turn = order.kind === "add" ? undefined : turns.get(order.story);
      if (order.kind === "skip" && order.skipped) turn?.controller.abort(new Error(`${order.story} is skipped.`));
      return changesBacklog(order) && (!hasFreeSlot || turn !== undefined);
    });
  }

  /** Stays for the stories that wait, up to `timeouts.answer`. Says whether an order came. */
  async waitForOne(storyIds: string[]): Promise<boolean> {
    const { bus, config, signal } = this.#control;
    const deadline = Date.now() + config.timeouts.answer;
    bus.emit({ event: "run_waiting", story_ids: storyIds, until: new Date(deadline).toISOString() });
    using _rest = this.#control.allowSleep();
    while (Date.now() < deadline && !this.#isStopping) {
      await pause(ORDER_POLL_MS, signal);
      if (await this.take()) return true;
    }
    return false;
  }
}

function changesBacklog({ kind }: Order): boolean {
  return kind === "add" || kind === "redo" || kind === "skip";
}
