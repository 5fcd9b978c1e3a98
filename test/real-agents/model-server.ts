import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { type Answer, type Tokens, WIRE_FORMATS } from "./wire-formats.ts";

/** What the model does with one request. */
export interface Step extends Pick<Answer, "text" | "tool"> {
  /** The size of the history that the server claims to have read. */
  context?: number;
  refuse?: { status: number; message: string; code?: string; retryAfter?: number };
}

export interface ModelRequest {
  model: string;
  body: string;
  /** What the server reported, unless it refused. */
  tokens?: Tokens;
}

/** A scripted model on loopback, which speaks to all the CLIs. */
export class ModelServer {
  readonly requests: ModelRequest[] = [];
  /** Paths that were asked for and are no model's. */
  readonly strays: string[] = [];
  next: (request: ModelRequest) => Step = () => ({ text: "Nothing was scripted." });
  url = "";

  async start() {
    const server = http.createServer((request, response) =>
      this.#serve(request, response).catch(() => response.destroy()),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    this.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return this;
  }

  /** Plays the steps in order; the last one repeats. */
  play(...steps: Step[]) {
    this.next = () => (steps.length > 1 ? steps.shift() : steps[0]);
  }

  get reported(): Tokens {
    const sum = (key: keyof Tokens) => this.requests.reduce((total, { tokens }) => total + (tokens?.[key] ?? 0), 0);
    return { input: sum("input"), cached: sum("cached"), output: sum("output") };
  }

  async #serve(request: http.IncomingMessage, response: http.ServerResponse) {
    const { pathname } = new URL(request.url, this.url);
    const body = await text(request);
    const sendJson = (status: number, value: object, headers = {}) =>
      response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(value));
    const format = Object.entries(WIRE_FORMATS).find(([ending]) => pathname.endsWith(ending))?.[1];
    if (!format || !body) {
      this.strays.push(pathname);
      return sendJson(404, { error: { message: "No such path" } });
    }

    const seen: ModelRequest = { model: JSON.parse(body).model ?? /models\/(.+):/.exec(pathname)[1], body };
    const number = this.requests.push(seen);
    const { refuse, context = 3000 + number, ...step } = this.next(seen);
    if (refuse) {
      const error = { type: refuse.code ?? "error", code: refuse.code ?? refuse.status, message: refuse.message };
      return sendJson(
        refuse.status,
        { type: "error", error },
        refuse.retryAfter ? { "retry-after": refuse.retryAfter } : {},
      );
    }
    // No two requests are alike, so that one counted twice cannot stand in for one that was missed.
    seen.tokens = { input: context, cached: 1000 + 3 * number, output: 40 + number };
    const events = format({ ...step, model: seen.model, tokens: seen.tokens });
    if (pathname.endsWith(":generateContent")) return sendJson(200, events[0]);
    response.writeHead(200, { "content-type": "text/event-stream" });
    for (const event of events) {
      response.write(`${"type" in event ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`);
    }
    return response.end();
  }
}
