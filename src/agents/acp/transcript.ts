import { LineSplitter, Tail } from "../../text/lines.ts";
import type { CallRequest } from "../agent.ts";
import type { CallState } from "../driver/call-state.ts";

const COUNTED_CHARACTERS = 2_000_000;

/**
 * A turn as text, for the log, the live view and the reply. Text comes in small chunks, and is passed on in whole lines:
 * a secret that two chunks share could not be masked.
 */
export class Transcript {
  /** What the model wrote, and what its tools gave it. */
  readonly output = new Tail(COUNTED_CHARACTERS);
  readonly toolResults = new Tail(COUNTED_CHARACTERS);
  readonly #request: CallRequest;
  readonly #message: LineSplitter;
  readonly #thought: LineSplitter;
  #messageId: string | undefined;

  constructor(request: CallRequest, state: CallState) {
    this.#request = request;
    this.#message = new LineSplitter((text) => {
      this.output.add(text);
      request.onLine(text);
      state.apply({ type: "line", text });
    });
    this.#thought = new LineSplitter((text) => {
      this.output.add(text);
      this.note("thought", text);
    });
  }

  say(text: string, messageId: string | undefined): void {
    this.#thought.end();
    if (messageId !== this.#messageId) this.#message.end();
    this.#messageId = messageId;
    this.#message.push(Buffer.from(text));
  }

  think(text: string): void {
    this.#thought.push(Buffer.from(text));
  }

  note(label: string, text: string): void {
    this.#request.onLine(`[${label}] ${text}`);
  }

  endLines(): void {
    this.#thought.end();
    this.#message.end();
  }
}
