import { randomUUID } from "node:crypto";
import type { Agent, CallRequest } from "../../src/agents/agent.ts";
import type { CliAdapter } from "../../src/agents/driver/adapter.ts";
import { CallState } from "../../src/agents/driver/call-state.ts";

export const callRequest = (fields = {}): CallRequest => ({
  role: "implement",
  prompt: "Build it.",
  model: "some-model",
  cwd: process.cwd(),
  session: { id: randomUUID(), resumed: false },
  attempt: 1,
  env: {},
  timeoutMs: 120_000,
  idleMs: 120_000,
  signal: new AbortController().signal,
  onUsage() {},
  onEstimate() {},
  onNoModelChoice() {},
  onLine() {},
  onActivity() {},
  ...fields,
});

/** One call's result, with the usage and the lines that it reported. */
export async function callAgent(agent: Agent, fields = {}) {
  const usage = [];
  const lines = [];
  const listeners = { onUsage: (each) => usage.push(each), onLine: (line) => lines.push(line) };
  const connection = await agent.open();
  const request = callRequest({ model: agent.models.standard, ...listeners, ...fields });
  const result = await connection.prompt(request).finally(() => connection.close());
  return { ...result, usage, log: lines.join("\n") };
}

/** What an adapter makes of a CLI's output. `exit: null` stands for a CLI that had to be ended. */
export function replay(adapter: CliAdapter, { out = [], file = [], stderr = "", exit = 0, request = {} }) {
  const usage = [];
  const call = callRequest({ onUsage: (each) => usage.push(each), ...request });
  const reader = adapter.reader(call);
  const state = new CallState(call);
  const events = [
    ...out.flatMap((line) => reader.line(JSON.stringify(line))),
    ...stderr.split("\n").flatMap((line) => reader.errorLine?.(line) ?? []),
    ...file.flatMap((line) => reader.sessionLine(JSON.stringify(line))),
  ];
  for (const event of events) if (event.type !== "done" && event.type !== "stop") state.apply(event);
  state.settle(reader.end?.(exit ?? undefined, stderr));
  return {
    ...state.result,
    usage,
    kind: state.result.fault?.kind,
    stopped: events.some(({ type }) => type === "stop"),
  };
}

/** Prose that names every fault, and must be taken for none. */
export const ALARMING =
  "Error: 429 rate limit, status 401, credit balance too low, prompt is too long, model not found";
