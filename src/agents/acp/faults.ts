import type { RequestError } from "@agentclientprotocol/sdk";
import * as z from "zod";
import { oneLine, shellWord } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import type { Fault } from "../agent.ts";
import { fault, loginFault, providerFault, startFault, type Vendor } from "../driver/faults.ts";
import type { AcpInstallation } from "./installation.ts";

const LOGIN_NEEDED = -32000;
export const UNKNOWN_METHOD = -32601;
const INVALID_PARAMS = -32602;
const QUOTED_STDERR = 300;
/** The protocol has no code for a provider's error, so agents pass on its HTTP status, as the code or in the text. */
const STATUS_IN_TEXT = /(?:^|\b(?:HTTP|status|statusCode|code|error)\W{1,3})([45]\d\d)\b/i;
const LOGIN_IN_TEXT =
  /authenticat\w+[ _](failed|required|error)|unauthorized|not (logged|signed) in|ProviderAuthError/i;

const WAIT_IN_TEXT = /retry[-_]?after[-_]?(ms|seconds)?"?:\s*"?(\d+(?:\.\d+)?)(?![\d:-])/i;

const detailsSchema = z.union([z.string(), z.object({ details: z.string() }).transform(({ details }) => details)]);

export type AgentError = Pick<RequestError, "code" | "message"> & { data?: unknown };

/** Types an error with which the agent answered a request. */
export function faultOf(vendor: Vendor, error: AgentError): Fault {
  const [text, status] = [textOf(error), statusOf(error)];
  const typed = providerFault(vendor, status, text);
  if (typed.kind === "transient" && status === undefined) {
    // Only now, since JSON-RPC libraries use the code of a missing login for any error of the server.
    if (error.code === LOGIN_NEEDED || LOGIN_IN_TEXT.test(text)) return loginFault(vendor, text);
    if (error.code === UNKNOWN_METHOD || error.code === INVALID_PARAMS) return fault("refused", text);
  }
  return { ...typed, retryAfterSeconds: typed.retryAfterSeconds ?? waitOf(text) };
}

/** Before a session, an error that is not the provider's would only come again. */
export function faultAtStart(vendor: Vendor, error: AgentError): Fault {
  const typed = faultOf(vendor, error);
  return typed.kind === "fatal" || isProviders(typed, error) ? typed : startFault(vendor, typed.message);
}

export function silentAtStart({ vendor, program, settings }: AcpInstallation, stderr: string): Fault {
  const command = [...program, ...settings.args].map(shellWord).join(" ");
  const remedy = `Check that \`${command}\` speaks ACP, and waits for no login.`;
  return { kind: "fatal", message: `${vendor.title} did not open a session in time${stderrEnding(stderr)}\n${remedy}` };
}

/** The end of a sentence about an agent that gave no reason, with what it last printed. */
export function stderrEnding(stderr: string): string {
  const last = oneLine(mask(stderr)).slice(-QUOTED_STDERR);
  return last ? `; its stderr ends: ${last}` : ".";
}

/** Whether the provider failed, and not the agent itself. */
export function isProviders({ kind }: Fault, error: AgentError): boolean {
  return kind === "rate_limit" || (kind === "transient" && statusOf(error) !== undefined);
}

function statusOf(error: AgentError): number | undefined {
  if (error.code >= 400 && error.code < 600) return error.code;
  return Number(STATUS_IN_TEXT.exec(textOf(error))?.[1]) || undefined;
}

/** In seconds, from a header or a field that the agent passes on. */
function waitOf(text: string): number | undefined {
  const [, unit, amount] = WAIT_IN_TEXT.exec(text) ?? [];
  return Math.ceil(Number(amount) / (unit?.toLowerCase() === "ms" ? 1000 : 1)) || undefined;
}

function textOf({ message, data }: AgentError): string {
  // A list, such as the ways to log in, would bury the reason.
  const withoutLists = (_key: string, value: unknown): unknown => (Array.isArray(value) ? undefined : value);
  const details = detailsSchema.safeParse(data).data ?? JSON.stringify(data ?? undefined, withoutLists);
  return details && details !== "{}" ? `${message}: ${details}` : message;
}
