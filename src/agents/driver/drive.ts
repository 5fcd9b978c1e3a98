import type { AgentSettings } from "../../config/schema.ts";
import { FileFollower } from "../../os/file-follower.ts";
import { runProcess } from "../../os/process.ts";
import { Tail } from "../../text/lines.ts";
import type { CallRequest, CallResult, Connection } from "../agent.ts";
import type { Adapter, AgentEvent } from "./adapter.ts";
import { CallState } from "./call-state.ts";
import { notStarted } from "./faults.ts";
import { asPlainText, noPushEnvironment } from "./restrictions.ts";

const EXIT_WAIT_MS = 5000;
const FOLLOW_MS = 200;
const STDERR_CHARACTERS = 4000;

/** An agent as this machine starts it. `program` goes in front of the adapter's arguments. */
export interface Installation {
  adapter: Adapter;
  program: string[];
  settings: AgentSettings;
}

/** Starts the agent for each prompt. It keeps the session itself, so nothing is left to close. */
export function processPerPrompt(installation: Installation): Connection {
  return { prompt: (request) => drive(installation, request), canResume: () => true, close: async () => {} };
}

async function drive({ adapter, program, settings }: Installation, request: CallRequest): Promise<CallResult> {
  const added = { ...settings.env, ...request.env };
  const env = { ...process.env, ...added };
  const isCli = !settings.command;
  const launch = adapter.launch(request, settings.args, env);
  const reader = adapter.reader(request);
  const state = new CallState(request);
  const stderr = new Tail(STDERR_CHARACTERS);
  // Ends an agent that has no more to say, or whose session file cannot be followed.
  const ending = new AbortController();
  const end = (): void => ending.abort();
  let exitTimer: NodeJS.Timeout | undefined;
  let thrown: unknown;
  const apply = (events: AgentEvent[] = []): void => {
    for (const event of events) {
      if (event.type === "done") exitTimer ??= setTimeout(end, EXIT_WAIT_MS).unref();
      else if (event.type === "stop") end();
      else state.apply(event);
    }
  };
  const sessionFile = new FileFollower(
    () => adapter.sessionFile?.(state.sessionId, env),
    (line) => apply(reader.sessionLine?.(line)),
  );
  const following = setInterval(() => {
    try {
      sessionFile.catchUp();
    } catch (error) {
      // Such as a full disk. It is kept until the agent is gone.
      thrown ??= error;
      end();
    }
  }, FOLLOW_MS);

  const { ended, exitCode } = await runProcess([...program, ...launch.args], {
    cwd: request.cwd,
    env: { ...added, ...(isCli && noPushEnvironment(env)), ...launch.env },
    input: isCli ? asPlainText(launch.input) : launch.input,
    timeoutMs: request.timeoutMs,
    idleMs: request.idleMs,
    signal: AbortSignal.any([request.signal, ending.signal]),
    onLine(line, stream) {
      request.onLine(line);
      if (stream === "stderr") stderr.add(line);
      apply(stream === "stderr" ? reader.errorLine?.(line) : reader.line(line));
    },
  }).finally(() => clearInterval(following));

  clearTimeout(exitTimer);
  if (thrown) throw thrown;
  sessionFile.catchUp();
  state.settle(reader.end?.(ended === "exited" ? exitCode : undefined, stderr.text));
  const result = { ...state.result, stderrTail: stderr.text };
  if (ended === "not_started") return { ...result, ended: "exited", exitCode, fault: notStarted(program, request.cwd) };
  const wasDue = exitTimer !== undefined || ending.signal.aborted;
  if (ended === "exited" || !wasDue || request.signal.aborted) return { ...result, ended, exitCode };
  return { ...result, ended: "exited", exitCode: result.fault ? 1 : 0 };
}
