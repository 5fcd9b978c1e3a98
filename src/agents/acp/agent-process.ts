import { setTimeout as sleep } from "node:timers/promises";
import {
  type AgentRequestMethod,
  type AgentRequestParamsByMethod,
  methods,
  RequestError,
} from "@agentclientprotocol/sdk";
import type * as z from "zod";
import { endProcessTree, listProcessTree, type Members } from "../../os/process-tree.ts";
import { endWithArc } from "../../os/processes/end-with-arc.ts";
import { type StartedProcess, startProcess } from "../../os/processes/start.ts";
import type { StopReason, Watch } from "../../os/processes/watch.ts";
import { Tail } from "../../text/lines.ts";
import { mask } from "../../text/secrets.ts";
import { noPushEnvironment } from "../driver/restrictions.ts";
import { Channel, type Handlers } from "./channel.ts";
import type { AcpInstallation } from "./installation.ts";

export interface Listener extends Partial<Handlers> {
  /** A line of stderr, or one of stdout that is no message. */
  onLine(line: string): void;
}

export type Failure = { error: RequestError } | { ended: "exited" | StopReason };
export type Outcome<T> = { answer: T } | Failure;

const STDERR_CHARACTERS = 4000;
// A request for permission may hold a whole file twice.
const LONGEST_MESSAGE = 64 * 1024 * 1024;
const EXIT_WAIT_MS = 1000;
const INTERNAL_ERROR = -32603;

/** A running ACP agent. What it says goes to the listener of the moment, and it is granted nothing while there is none. */
export class AgentProcess {
  /** The end of what it printed beside its messages. */
  readonly stderr = new Tail(STDERR_CHARACTERS);
  #started: StartedProcess | undefined;
  #channel: Channel | undefined;
  #attending: { watch: Watch; listener: Listener } | undefined;
  #unheard = new Tail(STDERR_CHARACTERS);
  #own: Members = new Map();

  get exitCode(): number | undefined {
    return this.#started?.child.exitCode ?? undefined;
  }

  get isRunning(): boolean {
    return this.#started?.child.exitCode === null && this.#started.child.signalCode === null;
  }

  /** False when it could not be started. */
  async start({ program, settings }: AcpInstallation, cwd: string, env: Record<string, string>): Promise<boolean> {
    const added = { ...settings.env, ...env };
    const started = await startProcess([...program, ...settings.args], {
      cwd,
      env: { ...added, ...noPushEnvironment({ ...process.env, ...added }) },
      hasInput: true,
      longestLine: LONGEST_MESSAGE,
      onOutput: () => this.#attending?.watch.noteOutput(),
      onLine: (line, stream) => this.#read(line, stream),
    });
    if (!started) return false;
    this.#started = started;
    endWithArc(started);
    this.#channel = new Channel(started.child.stdin, {
      onUpdate: (update, sessionId) => this.#tell((listener) => listener.onUpdate?.(update, sessionId)),
      onPermission: (request) => this.#tell((listener) => listener.onPermission?.(request)),
    });
    // With its stdout closed it can never answer. It gets a moment to exit by itself, for the sake of its exit code.
    const mute = started.stdoutClosed.then(() => sleep(EXIT_WAIT_MS, undefined, { ref: false }));
    void Promise.race([started.exited, mute])
      .then(started.stop)
      .finally(() => this.#channel?.close());
    return true;
  }

  /** Until the result is disposed, the listener hears the agent, beginning with the lines that nobody heard. */
  attend(watch: Watch, listener: Listener): Disposable {
    this.#attending = { watch, listener };
    const { text } = this.#unheard;
    this.#unheard = new Tail(STDERR_CHARACTERS);
    if (text) this.#tell((each) => each.onLine(text));
    return {
      [Symbol.dispose]: () => {
        this.#attending = undefined;
      },
    };
  }

  /** Never rejects. */
  async request<Method extends AgentRequestMethod, T>(
    method: Method,
    params: AgentRequestParamsByMethod[Method],
    schema: z.ZodType<T>,
  ): Promise<Outcome<T>> {
    try {
      const answer = schema.safeParse(await this.#channel?.agent.request(method, params));
      if (answer.success) return { answer: answer.data };
      return { error: new RequestError(INTERNAL_ERROR, `its answer to ${method} does not fit the protocol`) };
    } catch (error) {
      return error instanceof RequestError ? { error } : { ended: "exited" };
    }
  }

  cancel(sessionId: string): void {
    this.#channel?.agent.notify(methods.agent.session.cancel, { sessionId }).catch(() => {});
  }

  /** Takes what is running now for the agent itself, such as a launcher or an MCP server. */
  noteOwnProcesses(): void {
    if (this.#started) this.#own = listProcessTree(this.#started.mark, this.#started.child);
  }

  /** Ends all that it has started since `noteOwnProcesses`. */
  async endTools(): Promise<void> {
    if (!this.#started || !this.isRunning) return this.stop();
    await endProcessTree(this.#started.mark, this.#started.child, this.#own);
  }

  async stop(): Promise<void> {
    this.#started?.child.stdin?.end();
    await this.#started?.stop();
  }

  #read(line: string, stream: "stdout" | "stderr"): void {
    if (stream === "stdout" && this.#channel?.receive(line)) return;
    this.stderr.add(line);
    if (this.#attending) this.#tell((listener) => listener.onLine(line));
    else this.#unheard.add(mask(line));
  }

  #tell<T>(tell: (listener: Listener) => T): T | undefined {
    const attending = this.#attending;
    return attending?.watch.guard(() => tell(attending.listener));
  }
}
