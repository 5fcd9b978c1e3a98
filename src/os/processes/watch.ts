import { AwakeTimer } from "../clock.ts";

export interface Limits {
  /** Time asleep counts against neither this nor `idleMs`. */
  timeoutMs?: number;
  /** The longest silence. */
  idleMs?: number;
  signal?: AbortSignal;
}

export type StopReason = "timeout" | "idle" | "aborted";

/** Says when a process's work must be stopped. */
export class Watch implements Disposable {
  readonly stopped: Promise<StopReason>;
  readonly #signal: AbortSignal | undefined;
  readonly #totalTimer: AwakeTimer | undefined;
  readonly #idleTimer: AwakeTimer | undefined;
  #stop: (reason: StopReason) => void = () => {};
  #listenerFault: unknown;
  readonly #abort = (): void => this.#stop("aborted");

  constructor({ timeoutMs, idleMs, signal }: Limits) {
    this.#signal = signal;
    this.stopped = new Promise((resolve) => {
      this.#stop = resolve;
    });
    this.#totalTimer = this.#stopAfter(timeoutMs, "timeout");
    this.#idleTimer = this.#stopAfter(idleMs, "idle");
    if (signal?.aborted) this.#abort();
    signal?.addEventListener("abort", this.#abort);
  }

  noteOutput(): void {
    this.#idleTimer?.restart();
  }

  /** Calls a listener. Its fault, such as a full disk, stops the work, and is kept for `rethrow`. */
  guard<T>(listener: () => T): T | undefined {
    try {
      return listener();
    } catch (error) {
      this.#listenerFault ??= error;
      this.#abort();
      return undefined;
    }
  }

  rethrow(): void {
    if (this.#listenerFault) throw this.#listenerFault;
  }

  [Symbol.dispose](): void {
    this.#totalTimer?.clear();
    this.#idleTimer?.clear();
    this.#signal?.removeEventListener("abort", this.#abort);
  }

  #stopAfter(ms: number | undefined, reason: StopReason): AwakeTimer | undefined {
    return ms === undefined ? undefined : new AwakeTimer(ms, () => this.#stop(reason));
  }
}
