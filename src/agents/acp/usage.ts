import { countTokens } from "../../context/tokens.ts";
import type { CallRequest, Usage } from "../agent.ts";
import type { ContextReport, ReportedTokens } from "./messages.ts";

type Tokens = Pick<Usage, "inputTokens" | "outputTokens" | "cachedTokens">;

const NONE: Tokens = { inputTokens: 0, outputTokens: 0, cachedTokens: 0 };
/** The protocol does not say whether an answer's tokens are the turn's or the session's. These agents tell the session's. */
const SUMS_SESSION = /^copilot$/i;
/** A history that has shrunk to this share of its size was compacted. */
const COMPACTED = 0.7;
const CHARACTERS_A_TOKEN = 4;
/** An agent shortens a long result for its model, and one that holds an image is mostly no text. */
const LONGEST_TOOL_RESULT = 50_000;

/** What a session has reported so far. */
export class SessionTotals {
  readonly sumsSession: boolean;
  tokens: Tokens = NONE;
  costUsd = 0;
  context = 0;
  isContextReported = false;

  constructor(agentName = "") {
    this.sumsSession = SUMS_SESSION.test(agentName);
  }
}

/** The text of a turn, for what the agent leaves uncounted. */
interface TurnText {
  input: string;
  output: string;
  usedTools: boolean;
}

/** Turns an agent's reports during one turn into usage. */
export class TurnUsage {
  /** The agent compacted its history, even if that has grown again since. */
  hasShrunk = false;
  readonly #request: CallRequest;
  readonly #totals: SessionTotals;
  /** Each new size of the context is taken for a request, which found the last one cached. */
  readonly #byContext: Tokens = { ...NONE };
  #toolCharacters = 0;
  #told: Tokens | undefined;
  #hasRequests = false;
  #hasCost = false;

  constructor(request: CallRequest, totals: SessionTotals) {
    this.#request = request;
    this.#totals = totals;
  }

  /** A session's sum is left out until it has a request. */
  get isToldZero(): boolean {
    return this.#told ? sizeOf(this.#told) === 0 : this.#totals.sumsSession;
  }

  addContext({ used, size, cost }: ContextReport): void {
    const totals = this.#totals;
    if (used > 0 && used !== totals.context) {
      this.#byContext.inputTokens += used;
      this.#byContext.cachedTokens += this.#isCompacted(used) ? 0 : Math.min(used, totals.context);
      this.#noteContext(used);
    }
    // An agent reports zero for a model whose price it does not know.
    const total = cost?.currency.toUpperCase() === "USD" && cost.amount > 0 ? cost.amount : undefined;
    // A total that fell has begun anew.
    const costUsd = total && (total < totals.costUsd ? total : total - totals.costUsd);
    totals.costUsd = total ?? totals.costUsd;
    this.#hasCost ||= total !== undefined;
    this.#report({ ...NONE, costUsd, contextTokens: used || undefined, contextWindow: size || undefined });
    this.#estimate();
  }

  addToolResult(text: string): void {
    this.#toolCharacters += Math.min(text.length, LONGEST_TOOL_RESULT);
    this.#estimate();
  }

  addRequest(reported: ReportedTokens, isSubagents: boolean): void {
    const tokens = tokensOf(reported);
    if (sizeOf(tokens) === 0) return;
    this.#hasRequests = true;
    if (!isSubagents) this.#noteContext(sizeOf(tokens));
    this.#report({ ...tokens, contextTokens: isSubagents ? undefined : sizeOf(tokens) });
  }

  noteAnswer(reported: ReportedTokens | undefined): void {
    if (!reported) return;
    const all = tokensOf(reported);
    const before = this.#totals.sumsSession ? this.#totals.tokens : NONE;
    const since = (key: keyof Tokens): number => Math.max(0, all[key] - before[key]);
    this.#told = {
      inputTokens: since("inputTokens"),
      outputTokens: since("outputTokens"),
      cachedTokens: since("cachedTokens"),
    };
    this.#totals.tokens = all;
  }

  /** Reports the turn's tokens: the agent's count where it has a whole one, and otherwise ARC's. */
  async settle(text: TurnText): Promise<void> {
    if (this.#hasRequests) return;
    const [totals, told] = [this.#totals, this.#told];
    const hasContext = this.#byContext.inputTokens > 0;
    // Tools take several requests, so a count that is just the size of the context is that of the last one.
    const isPart =
      told && text.usedTools && hasContext && told.inputTokens <= totals.context && totals.context <= sizeOf(told);
    const isWhole = told !== undefined && sizeOf(told) > 0 && !isPart;
    if (isWhole && hasContext) return this.#report(told);

    const outputTokens = await countTokens(text.output);
    if (hasContext) return this.#report({ ...this.#byContext, outputTokens, estimated: true });
    const inputTokens = totals.context + (await countTokens(text.input));
    if (!totals.isContextReported) totals.context = inputTokens + outputTokens;
    const tokens = isWhole ? told : { inputTokens, outputTokens, cachedTokens: 0, estimated: true };
    this.#report({ ...tokens, contextTokens: totals.context });
  }

  /** Holds the budgets to the sizes of the context, or while none is reported, to what the tools gave the model. */
  #estimate(): void {
    if (this.#hasRequests) return;
    const inputTokens = this.#byContext.inputTokens || Math.floor(this.#toolCharacters / CHARACTERS_A_TOKEN);
    this.#request.onEstimate({ ...this.#byContext, inputTokens, costUsd: this.#hasCost ? 0 : undefined });
  }

  #isCompacted(size: number): boolean {
    return this.#totals.isContextReported && size < this.#totals.context * COMPACTED;
  }

  #noteContext(size: number): void {
    this.hasShrunk ||= this.#isCompacted(size);
    this.#totals.context = size;
    this.#totals.isContextReported = true;
  }

  // Once the agent has told a cost, its running total covers every token of the turn.
  #report(usage: Usage): void {
    this.#request.onUsage({ ...usage, costUsd: usage.costUsd ?? (this.#hasCost ? 0 : undefined) });
  }
}

function sizeOf({ inputTokens, outputTokens }: Tokens): number {
  return inputTokens + outputTokens;
}

/** Some agents count cached tokens as input and some beside it, which only their total shows. */
function tokensOf(reported: ReportedTokens): Tokens {
  const { inputTokens, outputTokens, thoughtTokens, cachedReadTokens, cachedWriteTokens, totalTokens } = reported;
  const cached = cachedReadTokens + cachedWriteTokens;
  const isBeside = totalTokens >= inputTokens + outputTokens + cached || cachedReadTokens > inputTokens;
  return {
    inputTokens: inputTokens + (isBeside ? cached : 0),
    outputTokens: outputTokens + thoughtTokens,
    cachedTokens: cachedReadTokens,
  };
}
