import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { peekAtFeature } from "../peek.ts";
import { anticipate, type Subject } from "./effect.ts";
import { OrderStore } from "./store.ts";

/** The feature as the stored orders will leave it. A run may be carrying them out meanwhile. */
export async function peekWithOrders(
  repository: Repository,
  request: Parameters<typeof peekAtFeature>[1],
): Promise<Awaited<ReturnType<typeof peekAtFeature>> & { subject: Subject }> {
  // A run changes the backlog, then the journal, then the store. So an order that the journal has is in a backlog read after it.
  const orders = new OrderStore(repository).pending();
  const first = await peekAtFeature(repository, request);
  const history = new History(journalPath(repository), first.opened.document.backlog.branchName);
  const peeked = orders.some(({ id }) => history.orders.has(id)) ? await peekAtFeature(repository, request) : first;
  const now = { backlogPath: peeked.opened.path, document: peeked.opened.document, history };
  return { ...peeked, subject: { ...now, document: anticipate(orders, now) } };
}
