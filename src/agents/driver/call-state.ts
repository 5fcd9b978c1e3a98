import { oneLine } from "../../text/format.ts";
import { Tail } from "../../text/lines.ts";
import type { CallRequest, CallResult, Fault, Usage } from "../agent.ts";
import type { AgentEvent } from "./adapter.ts";

const MESSAGE_CHARACTERS = 2_000_000;
const SHOWN_CHARACTERS = 2000;
const DENIAL_CHARACTERS = 160;
const MOST_DENIALS = 20;

/** Folds a call's events into its result, and passes on at once what the caller follows live. */
export class CallState {
  sessionId: string;
  readonly #request: CallRequest;
  readonly #denied = new Set<string>();
  /** The CLI's totals, less what was reported live. */
  readonly #unreported: Usage = { inputTokens: 0, outputTokens: 0, cachedTokens: 0 };
  #message = new Tail(MESSAGE_CHARACTERS);
  #fault: Fault | undefined;
  #compacted = false;

  constructor(request: CallRequest) {
    this.#request = request;
    this.sessionId = request.session.id;
  }

  apply(event: Exclude<AgentEvent, { type: "done" | "stop" }>): void {
    switch (event.type) {
      case "session":
        this.sessionId = event.id;
        break;
      case "usage":
        this.#count(event.usage, -1);
        this.#request.onUsage(event.usage);
        break;
      case "total":
        this.#count(event.usage, 1);
        break;
      case "message":
      case "line":
        if (event.type === "message") {
          if (event.text.trimEnd() === this.#message.text) break;
          this.#message = new Tail(MESSAGE_CHARACTERS);
        }
        this.#message.add(event.text);
        if (event.text) this.#request.onActivity("output", event.text.slice(0, SHOWN_CHARACTERS));
        break;
      case "action":
        this.#request.onActivity("action", event.text.slice(0, SHOWN_CHARACTERS));
        break;
      case "denied":
        if (this.#denied.size < MOST_DENIALS) this.#denied.add(oneLine(event.text, DENIAL_CHARACTERS));
        break;
      case "compacted":
        this.#compacted = true;
        break;
      case "fault":
        if (this.#fault?.kind !== "fatal") this.#fault = event.fault;
        break;
    }
  }

  /** Reports what only the CLI's totals show: subagents, compaction, and Claude Code's dollars. */
  settle(fault: Fault | undefined): void {
    this.#fault ??= fault;
    const inputTokens = Math.max(0, this.#unreported.inputTokens);
    const outputTokens = Math.max(0, this.#unreported.outputTokens);
    const cachedTokens = Math.min(inputTokens, Math.max(0, this.#unreported.cachedTokens));
    const { costUsd } = this.#unreported;
    if (inputTokens || outputTokens || costUsd)
      this.#request.onUsage({ inputTokens, outputTokens, cachedTokens, costUsd });
  }

  get result(): Omit<CallResult, "ended" | "exitCode" | "stderrTail"> {
    return {
      message: this.#message.text,
      sessionId: this.sessionId,
      fault: this.#fault,
      compacted: this.#compacted,
      denied: [...this.#denied],
    };
  }

  #count(usage: Usage, sign: 1 | -1): void {
    for (const key of ["inputTokens", "outputTokens", "cachedTokens"] as const)
      this.#unreported[key] += sign * usage[key];
    if (sign > 0 && usage.costUsd) this.#unreported.costUsd = (this.#unreported.costUsd ?? 0) + usage.costUsd;
  }
}
