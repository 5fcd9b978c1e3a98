import { peekWithOrders } from "../../feature/orders/anticipated.ts";
import { effectOf, type Subject } from "../../feature/orders/effect.ts";
import type { Order, OrderBody } from "../../feature/orders/order.ts";
import { newOrder, OrderStore } from "../../feature/orders/store.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import { applyEffect, carryOutStored } from "./carry-out.ts";
import { openIdleSite } from "./idle-site.ts";

/** Words an order for the feature as it stands. */
export type WordOrder = (subject: Subject) => OrderBody;

/** Checks an order against the feature as the orders before it will leave it, and stores it for the run. */
export async function storeOrder(repository: Repository, word: WordOrder): Promise<Order> {
  const store = new OrderStore(repository);
  using _lock = await store.lock();
  const { subject } = await peekWithOrders(repository, {});
  const order = newOrder(subject.document.backlog.branchName, word(subject));
  if (effectOf(order, subject)) store.add(order);
  return order;
}

/** With no run going: carries out an order at once, after any that a run has left. It needs the lock. */
export async function carryOutNow(repository: Repository, word: WordOrder, view: Listener): Promise<Order> {
  await using site = await openIdleSite(repository);
  site.bus.listen(view);
  await carryOutStored(site, new OrderStore(repository));
  const order = newOrder(site.bus.feature, word(site));
  const effect = effectOf(order, site);
  if (effect) await applyEffect(site, effect);
  return order;
}
