import type { StopReason } from "../../os/processes/watch.ts";
import type { CallResult } from "../agent.ts";
import { fault, type Vendor } from "../driver/faults.ts";
import type { Outcome } from "./agent-process.ts";
import { type AgentError, faultOf, isProviders } from "./faults.ts";
import type { Answer } from "./messages.ts";

/** What the end of a turn means. */
export interface Ending {
  result: Pick<CallResult, "ended" | "exitCode" | "fault" | "cutShort">;
  /** For the log. */
  note: string;
  /** The agent can take another prompt. */
  isSound: boolean;
  /** It answered with an error, so the model may never have been asked. */
  hasFailed?: boolean;
}

const ANSWERED = { ended: "exited", exitCode: 0 } as const;
const STOP_REASONS = new Map<string, Pick<CallResult, "fault" | "cutShort">>([
  ["end_turn", {}],
  ["max_tokens", { fault: fault("context_overflow", "The turn reached the model's limit of tokens.") }],
  ["refusal", { fault: fault("refused", "The model refused to go on.") }],
  ["max_turn_requests", { cutShort: "The agent stopped at its own limit of requests for one turn." }],
]);

export function stoppedEnding(ended: StopReason): Ending {
  return { result: { ended, exitCode: undefined }, note: `cancelled (${ended})`, isSound: false };
}

export function errorEnding(vendor: Vendor, error: AgentError): Ending {
  const typed = faultOf(vendor, error);
  return {
    result: { ...ANSWERED, fault: typed },
    note: typed.message,
    isSound: isProviders(typed, error),
    hasFailed: true,
  };
}

export function endingOf(vendor: Vendor, outcome: Outcome<Answer>, exitCode: number | undefined): Ending {
  if ("error" in outcome) return errorEnding(vendor, outcome.error);
  if ("ended" in outcome) {
    const cutShort = "The agent exited in the middle of its turn.";
    return { result: { ended: "exited", exitCode, cutShort }, note: cutShort, isSound: false };
  }
  const { stopReason } = outcome.answer;
  const meaning = STOP_REASONS.get(stopReason) ?? { cutShort: "The agent gave up its turn before the end." };
  return { result: { ...ANSWERED, ...meaning }, note: stopReason, isSound: true };
}
