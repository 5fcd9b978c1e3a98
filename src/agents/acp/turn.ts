import type { CallRequest } from "../agent.ts";
import { CallState } from "../driver/call-state.ts";
import { describeToolCall } from "../driver/tool-call.ts";
import type { Listener } from "./agent-process.ts";
import type { Ending } from "./ending.ts";
import type { PermissionRequest, ToolCall, Update } from "./messages.ts";
import { chooseOption, mayUse } from "./permissions.ts";
import { Transcript } from "./transcript.ts";
import { type SessionTotals, TurnUsage } from "./usage.ts";

interface Tool {
  kind?: string;
  action?: string;
}

const REPLY_FENCE = "```";

/** Hears the agent from one prompt to its answer. */
export class Turn implements Listener {
  readonly request: CallRequest;
  readonly usage: TurnUsage;
  /** Nothing is granted any more. */
  isOver = false;
  readonly #sessionId: string;
  readonly #state: CallState;
  readonly #transcript: Transcript;
  readonly #tools = new Map<string, Tool>();
  #lastChunk = "";
  /** The end of what it has said since it was last refused a tool. A reply clears it. */
  #sinceRefusal: string | undefined;

  constructor(request: CallRequest, sessionId: string, totals: SessionTotals) {
    this.request = request;
    this.#sessionId = sessionId;
    this.#state = new CallState(request);
    this.#transcript = new Transcript(request, this.#state);
    this.usage = new TurnUsage(request, totals);
  }

  /** It has neither said a word nor used a tool. */
  get isEmpty(): boolean {
    return this.#lastChunk === "" && this.#tools.size === 0;
  }

  get endedAtRefusal(): boolean {
    return this.#sinceRefusal !== undefined;
  }

  /** Copilot words a provider's error as a message. With no token used, that cannot be the model's. */
  get spokenError(): string | undefined {
    return this.usage.isToldZero && this.#lastChunk.startsWith("Error: ") ? this.#lastChunk : undefined;
  }

  /** Completes the log and the usage. */
  async finish({ note, hasFailed }: Ending): Promise<CallState["result"]> {
    const transcript = this.#transcript;
    transcript.endLines();
    transcript.note("end", note);
    const usedTools = this.#tools.size > 0;
    const input = this.request.prompt + transcript.toolResults.text;
    if (!hasFailed || usedTools) await this.usage.settle({ input, output: transcript.output.text, usedTools });
    if (this.usage.hasShrunk) this.#state.apply({ type: "compacted" });
    return this.#state.result;
  }

  onLine(line: string): void {
    this.request.onLine(line);
  }

  onUpdate(update: Update, sessionId: string): void {
    if (sessionId !== this.#sessionId) return;
    switch (update.sessionUpdate) {
      case "agent_message_chunk":
      case "agent_thought_chunk": {
        const { usage, parentToolCallId } = update._meta ?? {};
        if (usage) this.usage.addRequest(usage, parentToolCallId !== undefined);
        if (update.sessionUpdate === "agent_thought_chunk") this.#transcript.think(update.content.text);
        else if (update.content.text) this.#say(update.content.text, update.messageId);
        break;
      }
      case "tool_call":
      case "tool_call_update":
        this.#noteTool(update);
        break;
      case "usage_update":
        this.usage.addContext(update);
        break;
      case "compaction_update":
        if (update.status !== "failed") this.#state.apply({ type: "compacted" });
        break;
    }
  }

  onPermission({ toolCall, options }: PermissionRequest): string | undefined {
    if (this.isOver) return undefined;
    const tool = this.#noteTool(toolCall);
    const mayGrant = mayUse(this.request.role, tool.kind);
    const optionId = chooseOption(options, mayGrant);
    const isAllowed = mayGrant && optionId !== undefined;
    const action = tool.action ?? "a tool";
    this.#transcript.note(isAllowed ? "allowed" : "refused", action);
    if (!isAllowed) {
      this.#state.apply({ type: "denied", text: action });
      this.#state.apply({ type: "action", text: `refused: ${action}` });
    }
    if (!mayGrant) this.#sinceRefusal = "";
    return optionId;
  }

  #say(text: string, messageId: string | undefined): void {
    this.#lastChunk = text;
    if (this.#sinceRefusal !== undefined) {
      const said = this.#sinceRefusal + text;
      this.#sinceRefusal = said.includes(REPLY_FENCE) ? undefined : said.slice(-REPLY_FENCE.length);
    }
    this.#transcript.say(text, messageId);
  }

  #noteTool(call: ToolCall): Tool {
    const transcript = this.#transcript;
    const known = call.toolCallId ? this.#tools.get(call.toolCallId) : undefined;
    if (!known) transcript.endLines();
    const tool = { kind: call.kind ?? known?.kind, action: actionOf(call) ?? known?.action };
    this.#tools.set(call.toolCallId, tool);
    if (tool.action && tool.action !== known?.action) {
      transcript.note("tool", tool.action);
      this.#state.apply({ type: "action", text: tool.action });
    }
    // Until then its output is a part, which may end in the middle of a secret.
    if (call.status === "completed" || call.status === "failed") {
      const result = resultOf(call);
      transcript.toolResults.add(result);
      this.usage.addToolResult(result);
      transcript.note(call.status, result || (tool.action ?? ""));
    }
    return tool;
  }
}

function actionOf({ title, kind, rawInput }: ToolCall): string | undefined {
  const subject = describeToolCall("", rawInput).trim();
  return subject ? `${kind ?? "use"} ${subject}` : title;
}

function resultOf({ content = [], rawOutput }: ToolCall): string {
  const shown = content.map((part) => part.content.text).join("\n");
  return shown || (rawOutput ? JSON.stringify(rawOutput) : "");
}
