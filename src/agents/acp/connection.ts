import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { methods } from "@agentclientprotocol/sdk";
import { type StopReason, Watch } from "../../os/processes/watch.ts";
import { type CallRequest, type CallResult, type Connection, OWN_MODEL } from "../agent.ts";
import { CallState } from "../driver/call-state.ts";
import { asPlainText } from "../driver/restrictions.ts";
import type { Outcome } from "./agent-process.ts";
import { endingOf, stoppedEnding } from "./ending.ts";
import type { AcpInstallation } from "./installation.ts";
import { type Answer, answerSchema, TOGETHER_MS } from "./messages.ts";
import { type NoSession, type OpenSession, startSession } from "./start-session.ts";
import { Turn } from "./turn.ts";
import { SessionTotals } from "./usage.ts";

const CANCEL_WAIT_MS = 2000;
const MOST_REMINDERS = 5;
const REMINDER =
  "You may only read and search files here, so that tool was refused. Go on without it, and give your whole answer in the form that was asked for.";

type Session = OpenSession & { env: CallRequest["env"]; totals: SessionTotals };

/** One session of an ACP agent, in a process of its own that lives from the first prompt until it is closed. */
export class AcpConnection implements Connection {
  readonly #installation: AcpInstallation;
  #session: Session | undefined;

  constructor(installation: AcpInstallation) {
    this.#installation = installation;
  }

  canResume(env: CallRequest["env"]): boolean {
    return this.#session?.agent.isRunning === true && isDeepStrictEqual(env, this.#session.env);
  }

  async close(): Promise<void> {
    await this.#session?.agent.stop();
  }

  async prompt(request: CallRequest): Promise<CallResult> {
    const session = this.#session ?? (await this.#start(request));
    if (!("sessionId" in session)) return withoutSession(request, session);
    using watch = new Watch(request);
    for (let reminders = 0; ; reminders++) {
      const prompt = reminders === 0 ? asPlainText(request.prompt) : REMINDER;
      const turn = new Turn({ ...request, prompt }, session.sessionId, session.totals);
      const result = await this.#take(session, turn, watch);
      // Some agents end their turn at a refusal, before the model has heard of it.
      const canGoOn = session.agent.isRunning && !result.fault && !request.signal.aborted;
      if (!turn.endedAtRefusal || !canGoOn || reminders === MOST_REMINDERS) return result;
      request.onLine(`[prompt] ${REMINDER}`);
    }
  }

  async #start(request: CallRequest): Promise<Session | NoSession> {
    let opened = await startSession(this.#installation, request);
    if ("isSilent" in opened) opened = await startSession(this.#installation, request);
    if (!("sessionId" in opened)) return opened;
    this.#session = { ...opened, env: request.env, totals: new SessionTotals(opened.info.name) };
    if (!opened.modelOption && request.model !== OWN_MODEL) request.onNoModelChoice();
    return this.#session;
  }

  /** However the turn ends, nothing that it started is left running. The agent stays only if it can take another. */
  async #take({ agent, sessionId }: Session, turn: Turn, watch: Watch): Promise<CallResult> {
    using _attending = agent.attend(watch, turn);
    const params = { sessionId, prompt: [{ type: "text" as const, text: turn.request.prompt }] };
    const asked = agent.request(methods.agent.session.prompt, params, answerSchema);
    const stopped = await whyStopped(asked, watch);
    turn.isOver = true;
    if (stopped) agent.cancel(sessionId);
    const outcome = (await within(CANCEL_WAIT_MS, asked)) ?? { ended: "exited" };
    await sleep(TOGETHER_MS);

    const { vendor } = this.#installation;
    if ("answer" in outcome) turn.usage.noteAnswer(outcome.answer.usage);
    const { spokenError, isEmpty, request } = turn;
    const circumstances = {
      spokenError,
      isEmpty,
      isResumed: request.session.resumed,
      exitCode: agent.exitCode,
      stderr: agent.stderr.text,
    };
    const ending = stopped ? stoppedEnding(stopped) : endingOf(vendor, outcome, circumstances);
    await (ending.isSound ? agent.endTools() : agent.stop());
    watch.rethrow();
    return { ...(await turn.finish(ending)), ...ending.result, stderrTail: agent.stderr.text };
  }
}

/** Undefined when the turn ends by itself. One whose last report passed a budget has done so, and its work is still checked. */
async function whyStopped(asked: Promise<Outcome<Answer>>, watch: Watch): Promise<StopReason | undefined> {
  const stopped = await Promise.race([asked.then(() => undefined), watch.stopped]);
  return stopped && !(await within(TOGETHER_MS, asked)) ? stopped : undefined;
}

async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  return Promise.race([work, sleep(ms, undefined, { ref: false })]);
}

function withoutSession(request: CallRequest, failure: NoSession): CallResult {
  const result = { ...new CallState(request).result, exitCode: undefined, stderrTail: "" };
  if ("ended" in failure) return { ...result, ended: failure.ended };
  request.onLine(`[end] ${failure.fault.message}`);
  return { ...result, ended: "exited", fault: failure.fault };
}
