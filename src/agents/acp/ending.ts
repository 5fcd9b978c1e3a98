import type { StopReason } from "../../os/processes/watch.ts";
import type { CallResult } from "../agent.ts";
import { fault, type Vendor } from "../driver/faults.ts";
import type { Outcome } from "./agent-process.ts";
import { type AgentError, faultOf, isProviders, stderrEnding } from "./faults.ts";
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

/** What is known of a turn beside its outcome. */
interface Circumstances {
  spokenError: string | undefined;
  isEmpty: boolean;
  isResumed: boolean;
  exitCode: number | undefined;
  stderr: string;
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

/** What the end of a turn means when ARC did not stop it. */
export function endingOf(vendor: Vendor, outcome: Outcome<Answer>, circumstances: Circumstances): Ending {
  const { spokenError, isEmpty, isResumed, exitCode, stderr } = circumstances;
  if (spokenError) return errorEnding(vendor, { code: 0, message: spokenError });
  if ("error" in outcome) return errorEnding(vendor, outcome.error);
  if ("ended" in outcome) return isEmpty && isResumed ? lostEnding(exitCode) : crashEnding(exitCode);
  const { stopReason = "end_turn" } = outcome.answer;
  const meaning = STOP_REASONS.get(stopReason) ?? { cutShort: "The agent gave up its turn before the end." };
  const cutShort = stopReason === "end_turn" && isEmpty ? silence(stderr) : meaning.cutShort;
  return { result: { ...ANSWERED, ...meaning, cutShort }, note: stopReason, isSound: true };
}

function errorEnding(vendor: Vendor, error: AgentError): Ending {
  const typed = faultOf(vendor, error);
  return {
    result: { ...ANSWERED, fault: typed },
    note: typed.message,
    isSound: isProviders(typed, error),
    hasFailed: true,
  };
}

/** A process that has served other prompts, and dies before it begins on this one, says nothing about the story. */
function lostEnding(exitCode: number | undefined): Ending {
  const lost = fault("session_lost", "The agent exited before it began its turn.");
  return { result: { ended: "exited", exitCode, fault: lost }, note: lost.message, isSound: false, hasFailed: true };
}

function crashEnding(exitCode: number | undefined): Ending {
  const cutShort = "The agent broke off in the middle of its turn.";
  return { result: { ended: "exited", exitCode, cutShort }, note: cutShort, isSound: false };
}

/** Some agents answer a failed request with an ordinary end, and give the reason on stderr alone. */
function silence(stderr: string): string {
  return `The agent ended its turn without a word${stderrEnding(stderr)}`;
}
