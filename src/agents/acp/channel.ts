import type { Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { type AnyMessage, type ClientContext, client, methods } from "@agentclientprotocol/sdk";
import * as z from "zod";
import { parseJson } from "../../text/json.ts";
import { notificationSchema, type PermissionRequest, permissionRequestSchema, type Update } from "./messages.ts";

export interface Handlers {
  onUpdate(update: Update, sessionId: string): void;
  /** The id of the chosen option, or undefined for none. */
  onPermission(request: PermissionRequest): string | undefined;
}

const messageSchema = z.looseObject({ jsonrpc: z.literal("2.0"), method: z.string().optional() });
type Message = z.output<typeof messageSchema>;

/**
 * The messages to and from an agent, one a line. The SDK gets only requests and awaited answers: it prints on ARC's own stderr
 * about any message that it does not expect.
 */
export class Channel {
  readonly agent: ClientContext;
  readonly #handlers: Handlers;
  readonly #unanswered = new Set<unknown>();
  readonly #ownAnswers = new Set<string>();
  #inbox: ReadableStreamDefaultController<AnyMessage> | undefined;

  constructor(stdin: Writable | null, handlers: Handlers) {
    this.#handlers = handlers;
    const readable = new ReadableStream<AnyMessage>({
      start: (controller) => {
        this.#inbox = controller;
      },
      cancel: () => {
        this.#inbox = undefined;
      },
    });
    const writable = new WritableStream<AnyMessage>({
      write: (message) => {
        const line = JSON.stringify(message);
        if (!("method" in message)) this.#ownAnswers.add(line);
        else if ("id" in message) this.#unanswered.add(message.id);
        stdin?.write(`${line}\n`);
      },
    });
    this.agent = client({ name: "arc" })
      .onRequest(methods.client.session.requestPermission, permissionRequestSchema, ({ params }) => {
        const optionId = handlers.onPermission(params);
        return { outcome: optionId === undefined ? { outcome: "cancelled" } : { outcome: "selected", optionId } };
      })
      .connect({ readable, writable }).agent;
  }

  /** Takes a line of the agent's stdout. False when it is no message, or an answer that nobody awaits. */
  receive(line: string): boolean {
    const message = parseJson(line, messageSchema) ?? this.#messageBehindText(line);
    if (!message) return false;
    if (message.method === methods.client.session.update) {
      const { data } = notificationSchema.safeParse(message.params);
      if (data) this.#handlers.onUpdate(data.update, data.sessionId);
    } else if ("id" in message && (message.method || this.#unanswered.delete(message.id))) {
      this.#inbox?.enqueue(message as AnyMessage);
    } else if (!message.method) return false;
    return true;
  }

  /** Fails the requests that are still unanswered. */
  close(): void {
    this.#inbox?.close();
  }

  /**
   * What an agent prints with no line break, such as a window title or "Working…", ends up in front of its next message. Behind
   * words, a message may also be a copy in a debug line, so it counts only if a side would otherwise wait for ever.
   */
  #messageBehindText(line: string): Message | undefined {
    const [, words, json = ""] = /^([^{]*)(\{.*)$/s.exec(stripVTControlCharacters(line).trim()) ?? [];
    const message = this.#ownAnswers.has(json) ? undefined : parseJson(json, messageSchema);
    const isAwaited = !message?.method || message.method === methods.client.session.requestPermission;
    return !words || isAwaited ? message : undefined;
  }
}
