import type { SharedLimits } from "../../agents/pool.ts";
import { mask } from "../../text/secrets.ts";
import type { Link } from "./link.ts";

/** How often each side says that it is alive, how long that word counts, and how often each looks for news. */
export const HEARTBEAT_MS = 1000;
export const ALIVE_MS = 5000;
export const POLL_MS = 100;
/** Whatever nobody collects expires. */
export const KEEP_MS = 7 * 24 * 60 * 60_000;

/** In place of a turn: its `pulse` exists while any worker is alive. */
export const ANY_WORKER = "any";

export const BULLMQ_PREFIX = "arc";

/**
 * One repository's keys in Redis. None is the only copy of anything: each side writes its own again
 * when they are missing, which is how a Redis that lost its data is survived.
 */
export class Channel {
  readonly link: Link;
  readonly name: string;

  constructor(link: Link, name: string) {
    this.link = link;
    this.name = name;
  }

  /** The limits met in one run. One that goes unheard costs only one refused call, so faults are ignored here. */
  limitsOf(runId: string): SharedLimits {
    const { link } = this;
    const keyOf = (agent: string): string => this.key("limit", `${runId}:${agent}`);
    return {
      tell: (agent, ms, message) => {
        link.call((redis) => redis.set(keyOf(agent), mask(message), "PX", Math.ceil(ms))).catch(() => {});
      },
      hear: async (agent) => {
        const key = keyOf(agent);
        const [ms = 0, message] = await link
          .call((redis) => Promise.all([redis.pttl(key), redis.get(key)]))
          .catch(() => []);
        return ms > 0 ? { ms, message: message ?? "" } : undefined;
      },
    };
  }

  /**
   * Of a request: the coordinator's `standing`, and the `turns` that workers have begun.
   * Of a turn: the coordinator's `order`, and the worker's `reports` and `pulse`.
   */
  key(kind: "standing" | "turns" | "order" | "reports" | "pulse" | "limit", id: string): string {
    return `${BULLMQ_PREFIX}:${this.name}:${kind}:${id}`;
  }
}
