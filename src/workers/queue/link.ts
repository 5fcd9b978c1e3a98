import type { Redis } from "ioredis";
import type { EventBus } from "../../journal/bus.ts";
import { awakeNow } from "../../os/clock.ts";
import { ArcError, codeOf, messageOf } from "../../text/errors.ts";
import { type Address, parseAddress } from "./address.ts";
import { type Libraries, loadLibraries } from "./libraries.ts";

const RECONNECT_MS = 500;
const CONNECT_TIMEOUT_MS = 15_000;
const ABANDON_MS = 15_000;
const SILENT_SOCKET_MS = 120_000;
const PASSING_REPLY = /^(LOADING|READONLY|BUSY|MASTERDOWN|TRYAGAIN)\b/;

/** Redis is out of reach for now. Whoever meets this tries again later. */
class Offline extends Error {}

/** For `catch`: an outage gives undefined, and any other fault is thrown on. */
export function unlessOffline(error: unknown): undefined {
  if (error instanceof Offline) return undefined;
  throw error;
}

/** A connection to Redis. It must work at first; from then on it reconnects for ever, and commands fail fast meanwhile. */
export class Link {
  readonly address: Address;
  readonly libraries: Libraries;
  readonly redis: Redis;
  /** Is told of outages. */
  bus: EventBus | undefined;
  #upSince: number | undefined;
  #refusal: ArcError | undefined;

  static async open(url: string, root: string): Promise<Link> {
    const address = parseAddress(url);
    const link = new Link(address, loadLibraries(root));
    await link.#connect().catch((error: unknown) => {
      link[Symbol.dispose]();
      throw explain(error, address);
    });
    return link;
  }

  private constructor(address: Address, libraries: Libraries) {
    this.address = address;
    this.libraries = libraries;
    this.redis = new libraries.ioredis.Redis({
      ...address.options,
      lazyConnect: true,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      socketTimeout: SILENT_SOCKET_MS,
      retryStrategy: () => RECONNECT_MS,
    });
    this.redis.on("error", (error) => {
      if (isRefusal(error)) this.#refusal = explain(error, address);
    });
    this.redis.on("ready", () => this.#noteChange(awakeNow(), `Connected to ${address.shown} again.`));
    this.redis.on("close", () => this.#noteChange(undefined, `Lost ${address.shown}. Waiting for it to come back.`));
  }

  /** How long nothing has happened since `time`, counting only while it could have been seen. */
  quietSince(time: number): number {
    return this.#upSince === undefined ? 0 : awakeNow() - Math.max(time, this.#upSince);
  }

  async call<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    if (this.#refusal) throw this.#refusal;
    if (this.redis.status !== "ready") throw new Offline();
    return command(this.redis).catch((error: unknown) => {
      throw isRefusal(error) ? explain(error, this.address) : new Offline();
    });
  }

  /** A second connection of the kind that BullMQ blocks on. */
  forBlocking(): Redis {
    const { options } = this.address;
    return new this.libraries.ioredis.Redis({
      ...options,
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
    });
  }

  /** Closes it soon after `signal`, so that a server that neither answers nor hangs up cannot hold up an interrupt. */
  abandonAfter(signal: AbortSignal): void {
    signal.addEventListener("abort", () => setTimeout(() => this[Symbol.dispose](), ABANDON_MS).unref());
  }

  [Symbol.dispose](): void {
    this.bus = undefined;
    this.redis.disconnect();
  }

  // The first error says why. The promise of `connect` says only that the connection closed.
  #connect(): Promise<void> {
    return new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error("it does not answer")), CONNECT_TIMEOUT_MS).unref();
      this.redis.once("error", reject);
      this.redis.connect().then(resolve, reject);
    });
  }

  #noteChange(upSince: number | undefined, message: string): void {
    if (upSince !== this.#upSince) this.bus?.[upSince === undefined ? "warn" : "inform"](message);
    this.#upSince = upSince;
  }
}

function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === "ReplyError" && !PASSING_REPLY.test(error.message);
}

function explain(error: unknown, { shown, options }: Address): ArcError {
  // A server that does not know a command quotes its arguments, and the first command holds the password.
  const cause = messageOf(error).replace(/, with args beginning with.*/s, "") || codeOf(error);
  if (/^(WRONGPASS|NOAUTH)/.test(cause ?? "")) {
    const problem = options.password === undefined ? "needs a password" : "refused the user or the password";
    return new ArcError(`${shown} ${problem}. Put the right one in the queue's URL, as in redis://:password@host.`);
  }
  if (isRefusal(error)) return new ArcError(`${shown} refused a command: ${cause}\nMend that, then start ARC again.`);
  const advice = /CERT|SIGNATURE/.test(codeOf(error) ?? "")
    ? "If a private authority signed its certificate, name that authority's file in NODE_EXTRA_CA_CERTS."
    : "Check that Redis runs at that host and port, and that the URL starts with rediss:// if, and only if, it uses TLS.";
  return new ArcError(`Cannot connect to ${shown}: ${cause}\n${advice}`);
}
