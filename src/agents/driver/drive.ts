import type { AgentSettings } from "../../config/schema.ts";
import { FileFollower } from "../../os/file-follower.ts";
import { runProcess } from "../../os/process.ts";
import { Tail } from "../../text/lines.ts";
import type { CallRequest, CallResult } from "../agent.ts";
import type { Adapter, AgentEvent } from "./adapter.ts";
import { CallState } from "./call-state.ts";
import { asPlainText, noPushEnvironment } from "./restraints.ts";

const EXIT_WAIT_MS = 5000;
const FOLLOW_MS = 200;
const STDERR_CHARACTERS = 4000;

/** An agent as this machine starts it. `program` goes in front of the adapter's arguments. */
export interface Installation {
  adapter: Adapter;
  program: string[];
  settings: AgentSettings;
}

/** Makes one call to any agent. */
export async function drive({ adapter, program, settings }: Installation, request: CallRequest): Promise<CallResult> {
  const added = { ...settings.env, ...request.env };
  const env = { ...process.env, ...added };
  const isCli = !settings.command;
  const launch = adapter.launch(request, settings.args, env);
  const reader = adapter.reader(request);
  const state = new CallState(request);
  const stderr = new Tail(STDERR_CHARACTERS);
  const ending = new Ending(request.signal);
  const apply = (events: AgentEvent[] = []): void => {
    for (const event of events) {
      if (event.type === "done") ending.soon();
      else if (event.type === "stop") ending.now();
      else state.apply(event);
    }
  };
  const sessionFile = new FileFollower(
    () => adapter.sessionFile?.(state.sessionId, env),
    (line) => apply(reader.sessionLine?.(line)),
  );
  const following = setInterval(() => ending.onThrow(() => sessionFile.catchUp()), FOLLOW_MS);

  const { ended, exitCode } = await runProcess([...program, ...launch.args], {
    cwd: request.cwd,
    env: { ...added, ...(isCli && noPushEnvironment(env)), ...launch.env },
    input: isCli ? asPlainText(launch.input) : launch.input,
    timeoutMs: request.timeoutMs,
    idleMs: request.idleMs,
    signal: ending.signal,
    onLine(line, stream) {
      request.onLine(line);
      if (stream === "stderr") stderr.add(line);
      apply(stream === "stderr" ? reader.errorLine?.(line) : reader.line(line));
    },
  }).finally(() => clearInterval(following));

  try {
    ending.rethrow();
    sessionFile.catchUp();
    state.settle(reader.end?.(ended === "exited" ? exitCode : undefined, stderr.text));
  } finally {
    ending.dispose();
  }
  const result = { ...state.result, stderrTail: stderr.text };
  if (ended === "not_started") {
    const message = `${program[0]} could not be started in ${request.cwd}. Check that it is installed and executable.`;
    return { ...result, ended: "exited", exitCode, fault: { kind: "fatal", message } };
  }
  if (ended === "exited" || !ending.wasDue || request.signal.aborted) return { ...result, ended, exitCode };
  return { ...result, ended: "exited", exitCode: result.fault ? 1 : 0 };
}

/** Ends an agent that has said its last word, or whose caller wants it stopped. */
class Ending {
  wasDue = false;
  readonly #controller = new AbortController();
  readonly #outer: AbortSignal;
  readonly #abort = (): void => this.#controller.abort();
  #timer: NodeJS.Timeout | undefined;
  #thrown: unknown;

  constructor(outer: AbortSignal) {
    this.#outer = outer;
    if (outer.aborted) this.#abort();
    outer.addEventListener("abort", this.#abort);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  soon(): void {
    this.wasDue = true;
    this.#timer ??= setTimeout(this.#abort, EXIT_WAIT_MS).unref();
  }

  now(): void {
    this.wasDue = true;
    this.#abort();
  }

  /** What a timer's work throws, such as a full disk, is kept until the agent is gone. */
  onThrow(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#thrown ??= error;
      this.#abort();
    }
  }

  rethrow(): void {
    if (this.#thrown) throw this.#thrown;
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#outer.removeEventListener("abort", this.#abort);
  }
}
