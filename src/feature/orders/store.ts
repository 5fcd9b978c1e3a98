import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { checkoutOf, type Repository } from "../../git/repository.ts";
import { lockBriefly } from "../../os/brief-lock.ts";
import { listFolder, readRecord, readText, writeAtomically } from "../../os/files.ts";
import { maskFreeText } from "../../text/free-text.ts";
import { type Order, type OrderBody, orderSchema } from "./order.ts";

/** The selected feature's orders that have not been carried out. Anyone may add one, and only the lock's holder removes it. */
export class OrderStore {
  readonly #folder: string;

  constructor(repository: Repository) {
    this.#folder = path.join(checkoutOf(repository).stateDir, "orders", repository.feature);
  }

  /** Oldest first. `feature` is the backlog's `branchName`. */
  pending(feature?: string): Order[] {
    return listFolder(this.#folder)
      .filter((file) => file.endsWith(".json"))
      .flatMap((file) => readRecord(file, orderSchema) ?? [])
      .filter((order) => feature === undefined || order.feature === feature);
  }

  add(order: Order): void {
    writeAtomically(this.#fileOf(order), JSON.stringify(order));
  }

  remove(order: Order): void {
    fs.rmSync(this.#fileOf(order), { force: true });
  }

  /** Keeps others from adding an order while one is checked against those before it. */
  lock(): Promise<Disposable> {
    return lockBriefly(path.join(this.#folder, "lock"));
  }

  /** A stop is for one process, so that it never ends a later run. */
  askToStop(mark: string): void {
    writeAtomically(path.join(this.#folder, "stop"), mark);
  }

  isAskedToStop(mark: string): boolean {
    return readText(path.join(this.#folder, "stop")) === mark;
  }

  #fileOf({ id }: Order): string {
    return path.join(this.#folder, `${path.basename(id)}.json`);
  }
}

export function newOrder(feature: string, body: OrderBody): Order {
  const id = `${new Date().toISOString().replace(/\W/g, "")}-${randomBytes(4).toString("hex")}`;
  const words = "text" in body && { text: maskFreeText(undefined, body.text.trim()) };
  return { ...body, ...words, id, feature };
}
