import { exec } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { vi } from "vitest";
import { command } from "../../src/agents/adapters/command.ts";
import type { Agent, CallRequest, CallResult } from "../../src/agents/agent.ts";
import { CallState } from "../../src/agents/driver/call-state.ts";
import { resolveAgent } from "../../src/agents/registry.ts";
import type { Turn } from "./sandbox.ts";
import { playTurn } from "./turns.mjs";

/** Gives the agents of the config, but they play the script in `home` and start no process. */
export function fakeAgents(home: string, traits: Partial<Agent> = {}): typeof resolveAgent {
  const open = async () => ({ prompt: (request) => play(home, request), canResume: () => true, close: async () => {} });
  return (...args) => ({ ...resolveAgent(...args), ...traits, open });
}

/** A turn in which the provider fails before any work. */
export const fault = (kind: string, more = {}): Turn => ({
  idle: true,
  usage: null,
  reply: null,
  exit: 1,
  print: [{ type: "error", kind, message: `the ${kind} fault`, ...more }],
});

async function play(home: string, request: CallRequest): Promise<CallResult> {
  const { role, storyId: story = "", attempt, model, session, cwd, prompt, signal } = request;
  const env = { ...process.env, ...request.env, ...command.launch(request, [], {}).env };
  const { id, resumed } = session;
  const call = { role, story, attempt, model, session: id, resumed, slot: env.ARC_SLOT, cwd, prompt };
  const [reader, state] = [command.reader(request), new CallState(request)];
  let stderrTail = "";
  const turn: Turn = await playTurn(home, call, {
    async shell(line: string) {
      stderrTail += (await promisify(exec)(line, { cwd, env })).stderr;
    },
    print(line: string) {
      request.onLine(line);
      for (const event of reader.line(line)) if (event.type !== "done" && event.type !== "stop") state.apply(event);
    },
  });
  if (turn.takes) vi.advanceTimersByTime(turn.takes);
  if (turn.hang && !signal.aborted) await once(signal, "abort");
  const result = { ...state.result, denied: turn.denied ?? [], stderrTail };
  if (turn.hang) return { ...result, ended: "aborted", exitCode: undefined };
  return { ...result, ended: "exited", exitCode: turn.exit ?? 0 };
}
