const TICK_MS = 1000;
/** A process that has not run for this long was suspended, alone or with its machine. */
const ASLEEP_MS = 2500;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

let lookedAt = Date.now();
let awakeAt = lookedAt;
let tick: NodeJS.Timeout | undefined;

/**
 * Like `Date.now`, but it stands still during a sleep. Only the difference between two readings has a meaning.
 * No system clock does this everywhere, so it looks at the time each second, and leaves out the gaps.
 */
export function awakeNow(): number {
  const gap = Date.now() - lookedAt;
  lookedAt += gap;
  awakeAt += gap > ASLEEP_MS ? TICK_MS : Math.max(0, gap);
  clearTimeout(tick);
  tick = setTimeout(awakeNow, TICK_MS).unref();
  return awakeAt;
}

/** A timer of any length that counts only time awake. It does not keep the process alive. */
export class AwakeTimer {
  readonly #ms: number;
  readonly #onDue: () => void;
  #startedAt = awakeNow();
  #timer: NodeJS.Timeout | undefined;

  constructor(ms: number, onDue: () => void) {
    this.#ms = ms;
    this.#onDue = onDue;
    this.#wait(ms);
  }

  /** Counts from now, unless it has been due or cleared. */
  restart(): void {
    this.#startedAt = awakeNow();
  }

  clear(): void {
    clearTimeout(this.#timer);
  }

  #wait(ms: number): void {
    this.#timer = setTimeout(() => this.#look(), Math.min(ms, LONGEST_TIMER_MS)).unref();
  }

  #look(): void {
    const left = this.#startedAt + this.#ms - awakeNow();
    if (left > 0) this.#wait(left);
    else this.#onDue();
  }
}
