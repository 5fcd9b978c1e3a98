import { randomUUID } from "node:crypto";
import { maskFreeText } from "../../text/free-text.ts";
import { parseJson } from "../../text/json.ts";
import { ALIVE_MS, type Channel, KEEP_MS } from "../queue/channel.ts";
import {
  type Offer,
  offerSchema,
  type Report,
  type RequestStatus,
  reportSchema,
  requestStatusSchema,
} from "../queue/messages.ts";

const BATCH = 500;

// Appends only at the expected place, so that neither a repeat nor a list that Redis lost can shift a report.
const SYNC = `
if #ARGV > 4 and redis.call("LLEN", KEYS[1]) == tonumber(ARGV[1]) then redis.call("RPUSH", KEYS[1], unpack(ARGV, 5)) end
redis.call("SADD", KEYS[2], ARGV[2])
redis.call("PEXPIRE", KEYS[1], ARGV[3])
redis.call("PEXPIRE", KEYS[2], ARGV[3])
redis.call("SET", KEYS[3], 1, "PX", ARGV[4])
return redis.call("LLEN", KEYS[1])`;

/** One turn's reports. They stay here until the coordinator closes the request, and are sent again if Redis loses them. */
export class Outbox {
  readonly turn = randomUUID();
  readonly #channel: Channel;
  readonly #request: string;
  readonly #reports: string[] = [];
  #sent = 0;

  constructor(channel: Channel, request: string) {
    this.#channel = channel;
    this.#request = request;
  }

  get isSent(): boolean {
    return this.#sent === this.#reports.length;
  }

  add(report: Offer | Report): void {
    this.#reports.push(JSON.stringify(maskFreeText(report.kind === "offer" ? offerSchema : reportSchema, report)));
  }

  /** Sends what is new and a sign of life. Gives what the coordinator says, which is nothing while it is away. */
  async exchange(): Promise<RequestStatus | undefined> {
    const channel = this.#channel;
    const { link } = channel;
    const said = await link.call((redis) => redis.get(channel.key("standing", this.#request)));
    const status = parseJson(said, requestStatusSchema);
    if (status?.state === "closed") return status;
    const keys = [
      channel.key("reports", this.turn),
      channel.key("turns", this.#request),
      channel.key("pulse", this.turn),
    ];
    const batch = this.#reports.slice(this.#sent, this.#sent + BATCH);
    const values = [this.#sent, this.turn, KEEP_MS, ALIVE_MS, ...batch];
    this.#sent = Number(await link.call((redis) => redis.eval(SYNC, keys.length, ...keys, ...values)));
    return status;
  }

  readOrder(): Promise<string | null> {
    const key = this.#channel.key("order", this.turn);
    return this.#channel.link.call((redis) => redis.get(key));
  }
}
