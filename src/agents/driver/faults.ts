import parseDuration from "parse-duration";
import { oneLine } from "../../text/format.ts";
import type { Fault } from "../agent.ts";

const MESSAGE_CHARACTERS = 500;
const BILLING = /insufficient_quota|credit balance|plan and billing|billing_(hard_limit|not_active)/i;
const BAD_KEY = /API[ _]key[ _](not valid|invalid|expired)|invalid authentication credentials/i;
const OVERFLOW =
  /prompt (is |as )?too long|context[ _](window|length)|token count .*exceeds|exceeds the (maximum length|limit of \d)/i;
const NO_MODEL = /\bmodels?\b.*(not (found|supported|available|enabled)|does not exist|(no|not have) access)/i;
const LIMIT = /rate.?limit|usage limit|too many requests|exhausted/i;
const INVALID = /invalid_request_error|INVALID_ARGUMENT/;
const WAIT = /(?:try again|retry|resets?) (?:in|after) ((?:[\d.]+ ?[a-z]+,? ?)+)/i;

/** How to name an agent, and how a user logs in to it. */
export interface Vendor {
  title: string;
  login: string;
}

/**
 * Types an error that a CLI reported as such. `message` is that error's own field, never the model's words;
 * it decides only where the status is missing or stands for several things.
 */
export function providerFault(vendor: Vendor, status: number | undefined, message: string): Fault {
  if (status === 401 || BAD_KEY.test(message)) return loginFault(vendor, message);
  // Google words a limit per minute as a billing fault, but says when to come back.
  if (status === 402 || (BILLING.test(message) && !WAIT.test(message))) return billingFault(vendor, message);
  if (status === 429) return limitFault(message);
  if (status !== undefined && status >= 500) return fault("transient", message);
  if (status === 413 || OVERFLOW.test(message)) return fault("context_overflow", message);
  if (status === 404 || NO_MODEL.test(message)) return fault("model_unavailable", message);
  if (status === 403) return loginFault(vendor, message);
  if (LIMIT.test(message)) return limitFault(message);
  const isInvalid = status === undefined ? INVALID.test(message) : status === 400 || status === 422;
  return fault(isInvalid ? "refused" : "transient", message);
}

export function fault(kind: Fault["kind"], message: string): Fault {
  return { kind, message: brief(message) };
}

export function limitFault(message: string, retryAfterSeconds: number | undefined = waitIn(message)): Fault {
  return { ...fault("rate_limit", message), retryAfterSeconds };
}

export function loginFault(vendor: Vendor, message: string): Fault {
  return { kind: "fatal", message: `${vendor.title} could not log in: ${brief(message)}\n${vendor.login}` };
}

export function billingFault(vendor: Vendor, message: string): Fault {
  const remedy = "Add credit or raise the quota, or choose another agent with --agent.";
  return {
    kind: "fatal",
    message: `The account behind ${vendor.title} cannot be charged: ${brief(message)}\n${remedy}`,
  };
}

/** For a CLI that exited before it began a session, as when it does not know a flag. */
export function startFault(vendor: Vendor, stderr: string): Fault {
  const reason = /^.*(error|unknown|unexpected|invalid).*$/im.exec(stderr)?.[0] ?? stderr.slice(-MESSAGE_CHARACTERS);
  const remedy = "Update it, and check its `args`, `env` and `wrap` in .arc/config.yaml. `arc doctor` may tell more.";
  return {
    kind: "fatal",
    message: `${vendor.title} did not start: ${brief(reason) || "it gave no reason"}\n${remedy}`,
  };
}

export function notStarted([program]: readonly string[], cwd: string): Fault {
  return {
    kind: "fatal",
    message: `${program} could not be started in ${cwd}. Check that it is installed and executable.`,
  };
}

function waitIn(message: string): number | undefined {
  const milliseconds = parseDuration(WAIT.exec(message)?.[1] ?? "");
  return milliseconds ? Math.ceil(milliseconds / 1000) : undefined;
}

function brief(message: string): string {
  return oneLine(message, MESSAGE_CHARACTERS);
}
