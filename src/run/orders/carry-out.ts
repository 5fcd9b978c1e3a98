import { type Effect, effectOrRefusal, type Subject } from "../../feature/orders/effect.ts";
import type { Order } from "../../feature/orders/order.ts";
import type { OrderStore } from "../../feature/orders/store.ts";
import type { EventBus } from "../../journal/bus.ts";
import { ArcError } from "../../text/errors.ts";

/** Where orders are carried out: in a run, or by a command that holds the lock itself. Its history listens to its bus. */
export interface OrderSite extends Subject {
  bus: EventBus;
  /** Makes this the `document`. */
  save(change: NonNullable<Effect["change"]>): Promise<void>;
}

/**
 * Carries out the stored orders, oldest first, and says whether there were any. One that `mustWait` stays stored, with those that build on it.
 * Each is removed only after its event, and one whose event is in the journal is never repeated.
 */
export async function carryOutStored(
  site: OrderSite,
  store: OrderStore,
  mustWait: (order: Order) => boolean = () => false,
): Promise<boolean> {
  const waiting = new Set<string>();
  let hasActed = false;
  for (const order of store.pending(site.bus.feature)) {
    const ids = order.kind === "add" ? order.stories.map(({ id }) => id) : [order.story];
    if (mustWait(order) || ids.some((id) => waiting.has(id))) {
      for (const id of ids) waiting.add(id);
      continue;
    }
    const effect = site.history.orders.has(order.id) ? undefined : effectOrRefusal(order, site);
    if (effect instanceof ArcError) site.bus.warn(`Your \`arc ${order.kind}\` came too late. ${effect.message}`);
    else if (effect) await applyEffect(site, effect);
    store.remove(order);
    hasActed = true;
  }
  return hasActed;
}

export async function applyEffect(site: OrderSite, { change, event }: Effect): Promise<void> {
  if (change && !change.document.bytes.equals(site.document.bytes)) await site.save(change);
  site.bus.emit(event);
}
