import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import type { Order } from "../../feature/orders/order.ts";
import { runHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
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
  if (runHolder(repository)) {
    const order = await storeOrder(repository, word);
    if (runHolder(repository)) return { order, actor: `The run of ${order.feature}` };
    return { order, actor: "That run has just ended, so the next" };
  }
  const isBeside = (await readBranchCopy(repository)) !== undefined;
  using _lock = await lockFor(repository, command, isBeside);
  const order = await carryOutNow(repository, word, createWarningView());
  return { order, actor: suggest("`arc run`", { name: repository.feature, isBeside }) };
}
