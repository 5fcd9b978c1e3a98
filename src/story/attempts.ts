// A conflict with another story is not the agent's failure, so a few cost no attempt.
const FREE_MERGE_RETRIES = 5;

/** Counts a story's attempts. */
export class Attempts {
  readonly #most: number;
  #current: number;
  #last: number;

  constructor(allowed: number, { made = 0, last = allowed } = {}) {
    this.#most = allowed + FREE_MERGE_RETRIES;
    this.#current = made;
    this.#last = last;
  }

  /** From 1, and 0 before the first. */
  get current(): number {
    return this.#current;
  }

  get last(): number {
    return this.#last;
  }

  get isLast(): boolean {
    return this.#current >= this.#last;
  }

  /** Counts up to an attempt: the next, or one that a worker has reached. */
  reach(attempt: number, last: number = this.#last): void {
    this.#last = Math.max(this.#last, last);
    this.#current = Math.min(Math.max(this.#current, attempt), this.#last);
  }

  forgiveConflict(): void {
    if (this.#last < this.#most) this.#last++;
  }

  allowNoMore(): void {
    this.#last = this.#current;
  }
}
