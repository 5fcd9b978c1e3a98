import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import type { Order } from "../../feature/orders/order.ts";
import { runHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { carryOutNow, storeOrder, type WordOrder } from "../../run/orders/give.ts";
import { refuseUnlessUser } from "../../run/orders/only-users.ts";
import { createWarningView } from "../../views/plain-view.ts";
import { suggest } from "../../views/suggest.ts";
import { lockFor } from "../lock.ts";

export interface Given {
  order: Order;
  /** Who acts on it, as the start of a sentence: the run that is going, or the command that starts one. */
  actor: string;
}

/** Stores an order for the run that is going, or else carries it out at once. */
export async function give(repository: Repository, command: Order["kind"], word: WordOrder): Promise<Given> {
  refuseUnlessUser(repository, command);
  const isBeside = (await readBranchCopy(repository)) !== undefined;
  using lock = await lockUnlessRunning(repository, command, isBeside);
  if (lock) {
    const order = await carryOutNow(repository, word, createWarningView());
    return { order, actor: suggest("`arc run`", { name: repository.feature, isBeside }) };
  }
  const order = await storeOrder(repository, word);
  const actor = stillTakesOrders(repository, order)
    ? `The run of ${order.feature}`
    : "That run has just ended, so the next";
  return { order, actor };
}

/** Undefined when a run has the lock, even one that has started in this instant. */
async function lockUnlessRunning(
  repository: Repository,
  command: string,
  isBeside: boolean,
): Promise<Disposable | undefined> {
  if (runHolder(repository)) return undefined;
  return lockFor(repository, command, isBeside).catch((error: unknown) =>
    runHolder(repository) ? undefined : Promise.reject(error),
  );
}

// A run keeps its lock after its last story, while it sums up and removes its worktree. A follower outlasts its runs.
function stillTakesOrders(repository: Repository, { feature }: Order): boolean {
  const holder = runHolder(repository);
  if (!holder) return false;
  const { lastEnd, following } = new History(journalPath(repository), feature);
  const isHolders = (event?: { timestamp: string }): boolean =>
    event !== undefined && Date.parse(event.timestamp) > Date.parse(holder.since);
  return isHolders(following) || !isHolders(lastEnd);
}
