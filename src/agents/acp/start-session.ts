import { methods, PROTOCOL_VERSION } from "@agentclientprotocol/sdk";
import * as z from "zod";
import { version } from "../../../package.json";
import { type StopReason, Watch } from "../../os/processes/watch.ts";
import { shortList } from "../../text/format.ts";
import { type CallRequest, type Fault, OWN_MODEL } from "../agent.ts";
import { fault, notStarted, startFault } from "../driver/faults.ts";
import { AgentProcess, type Failure, type Outcome } from "./agent-process.ts";
import { faultAtStart, faultOf } from "./faults.ts";
import type { AcpInstallation } from "./installation.ts";
import { greetingSchema, type ModelOption, newSessionSchema } from "./messages.ts";

const LONGEST_START_MS = 120_000;
const UNKNOWN_METHOD = -32601;

export interface OpenSession {
  agent: AgentProcess;
  sessionId: string;
  /** What the agent says that it is. */
  info: { name?: string; version?: string };
  modelOption: ModelOption | undefined;
}

export type NoSession = { fault: Fault } | { ended: StopReason };
type StartRequest = Pick<CallRequest, "cwd" | "env" | "model" | "timeoutMs" | "idleMs" | "signal" | "onLine">;

/**
 * Starts the agent with a new session, on the model if it lets one be chosen. It sends no prompt, and leaves no process unless
 * it gives a session. An old session is never loaded, since an agent replays its history in a way that looks like a reply.
 */
export async function startSession(
  installation: AcpInstallation,
  request: StartRequest,
): Promise<OpenSession | NoSession> {
  const agent = new AgentProcess();
  using watch = new Watch({ ...request, timeoutMs: Math.min(request.timeoutMs, LONGEST_START_MS) });
  using _attending = agent.attend(watch, request);
  if (!(await agent.start(installation, request.cwd, request.env)))
    return { fault: notStarted(installation.program, request.cwd) };
  const stopped = watch.stopped.then((ended) => ({ ended }));
  const outcome = await Promise.race([negotiate(agent, installation, request), stopped]);
  if ("sessionId" in outcome) {
    agent.noteOwnProcesses();
    return outcome;
  }
  await agent.stop();
  watch.rethrow();
  if ("error" in outcome) return { fault: faultAtStart(installation.vendor, outcome.error) };
  if (!("ended" in outcome)) return outcome;
  const { ended } = outcome;
  return ended === "exited" ? { fault: startFault(installation.vendor, agent.stderr.text) } : { ended };
}

async function negotiate(
  agent: AgentProcess,
  { vendor }: AcpInstallation,
  { cwd, model }: StartRequest,
): Promise<OpenSession | Failure | { fault: Fault }> {
  // With neither files nor a terminal on offer, the agent uses its own tools.
  const clientCapabilities = { session: { compaction: {} } };
  const hello = { protocolVersion: PROTOCOL_VERSION, clientInfo: { name: "arc", version }, clientCapabilities };
  const greeted = await agent.request(methods.agent.initialize, hello, greetingSchema);
  if (!("answer" in greeted)) return greeted;
  const { protocolVersion, agentInfo: info = {} } = greeted.answer;
  if (protocolVersion !== PROTOCOL_VERSION)
    return {
      fault: startFault(vendor, `it speaks version ${protocolVersion} of ACP, and ARC version ${PROTOCOL_VERSION}`),
    };

  const created = await agent.request(methods.agent.session.new, { cwd, mcpServers: [] }, newSessionSchema);
  if (!("answer" in created)) return created;
  const session = { agent, info, ...created.answer };
  const { modelOption } = session;
  if (!modelOption || model === OWN_MODEL) return session;

  const value = findModel(modelOption, model);
  if (value === undefined) {
    const offered = shortList(modelOption.options.map((choice) => choice.value));
    return { fault: fault("model_unavailable", `${vendor.title} has no model ${model}. It offers ${offered}.`) };
  }
  const chosen = await chooseModel(session, modelOption, value);
  if ("answer" in chosen) return session;
  if (!("error" in chosen)) return chosen;
  if (chosen.error.code === UNKNOWN_METHOD) return { ...session, modelOption: undefined };
  const refusal = faultOf(vendor, chosen.error);
  const isTheModels = refusal.kind !== "fatal" && refusal.kind !== "rate_limit";
  return { fault: isTheModels ? fault("model_unavailable", refusal.message) : refusal };
}

async function chooseModel(
  { agent, sessionId }: OpenSession,
  { id: configId, currentValue }: ModelOption,
  value: string,
): Promise<Outcome<unknown>> {
  if (value === currentValue) return { answer: undefined };
  return agent.request(methods.agent.session.setConfigOption, { sessionId, configId, value }, z.unknown());
}

/** The option's value for a model, which the user may also call by the name that the agent shows. */
export function findModel({ options }: ModelOption, model: string): string | undefined {
  const isNamed = (name: string | undefined): boolean => name?.toLowerCase() === model.toLowerCase();
  return (options.find(({ value }) => value === model) ?? options.find(({ name }) => isNamed(name)))?.value;
}
