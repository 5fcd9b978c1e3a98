import type { CheckResult } from "../../verify/checks/check.ts";

/** The code that a queued story expects to land, for the one behind to build on. Each answer is undefined once it will not land. */
class ExpectedCode {
  readonly storyId: string;
  readonly commit = deferred<() => Promise<string>>();
  readonly gateResults = deferred<readonly CheckResult[]>();
  /** The commit of the branch that it became. */
  readonly landed = deferred<string>();

  constructor(storyId: string) {
    this.storyId = storyId;
  }

  withdraw(): void {
    for (const { resolve } of [this.commit, this.gateResults, this.landed]) resolve(undefined);
  }
}

/** A story's place in the queue. */
export interface QueueEntry {
  /** Undefined at the head. */
  readonly ahead: ExpectedCode | undefined;
  /** Aborts when the code ahead will not land. The entry is then out of the queue. */
  readonly controller: AbortController;
  own: ExpectedCode;
}

/** The order in which stories will land. Each builds on the one ahead, so whatever changes there drops all behind it. */
export class MergeQueue {
  readonly #entries: QueueEntry[] = [];

  join(storyId: string): QueueEntry {
    const entry = {
      ahead: this.#entries.at(-1)?.own,
      controller: new AbortController(),
      own: new ExpectedCode(storyId),
    };
    this.#entries.push(entry);
    return entry;
  }

  /** The entry keeps its place, with other code. */
  renew(entry: QueueEntry): void {
    this.#withdraw(entry);
    entry.own = new ExpectedCode(entry.own.storyId);
  }

  /** For the entry at the head. */
  land(entry: QueueEntry, commit: string): void {
    this.#entries.shift();
    entry.own.landed.resolve(commit);
  }

  /** Does nothing for an entry that is out already. */
  leave(entry: QueueEntry): void {
    if (!this.#entries.includes(entry)) return;
    this.#withdraw(entry);
    this.#entries.pop();
  }

  #withdraw(entry: QueueEntry): void {
    const index = this.#entries.indexOf(entry);
    for (const behind of index === -1 ? [] : this.#entries.splice(index + 1)) {
      behind.controller.abort(new BaseWithdrawn(entry.own.storyId));
      behind.own.withdraw();
    }
    entry.own.withdraw();
  }
}

/** Ends checks that have become pointless. */
export class BaseWithdrawn extends Error {
  constructor(storyId: string) {
    super(`queued anew, since ${storyId} will not land as it was queued`);
  }
}

function deferred<T>(): { promise: Promise<T | undefined>; resolve(value: T | undefined): void } {
  let resolve = (_value: T | undefined): void => {};
  const promise = new Promise<T | undefined>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
