import { setTimeout as sleep } from "node:timers/promises";
import { methods, PROTOCOL_VERSION } from "@agentclientprotocol/sdk";
import { version } from "../../../package.json";
import { Watch } from "../../os/processes/watch.ts";
import { shortList } from "../../text/format.ts";
import { type CallRequest, type Fault, OWN_MODEL } from "../agent.ts";
import { fault, notStarted, startFault, type Vendor } from "../driver/faults.ts";
import { AgentProcess, type Failure } from "./agent-process.ts";
import { faultAtStart, faultOf, isProviders, silentAtStart, UNKNOWN_METHOD } from "./faults.ts";
import type { AcpInstallation } from "./installation.ts";
import { chosenModelSchema, greetingSchema, type ModelOption, newSessionSchema, TOGETHER_MS } from "./messages.ts";

const LONGEST_START_MS = 120_000;

export interface OpenSession {
  agent: AgentProcess;
  sessionId: string;
  /** What the agent says that it is. */
  info: { name?: string; version?: string };
  modelOption: ModelOption | undefined;
}

export type NoSession = { fault: Fault; isSilent?: true } | { ended: "aborted" };
type Negotiated = OpenSession | Failure | { fault: Fault };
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
    // What comes with the session, such as a greeting, is no part of the first turn.
    await sleep(TOGETHER_MS);
    agent.noteOwnProcesses();
    return outcome;
  }
  await agent.stop();
  watch.rethrow();
  if ("error" in outcome) return { fault: faultAtStart(installation.vendor, outcome.error) };
  if (!("ended" in outcome)) return outcome;
  if (outcome.ended === "aborted") return { ended: "aborted" };
  if (outcome.ended === "exited") return { fault: startFault(installation.vendor, agent.stderr.text) };
  return { fault: silentAtStart(installation, agent.stderr.text), isSilent: true };
}

async function negotiate(
  agent: AgentProcess,
  { vendor }: AcpInstallation,
  { cwd, model }: StartRequest,
): Promise<Negotiated> {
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
  return chooseModel({ agent, info, ...created.answer }, vendor, model);
}

async function chooseModel(session: OpenSession, vendor: Vendor, model: string): Promise<Negotiated> {
  const { agent, sessionId, modelOption } = session;
  if (!modelOption || model === OWN_MODEL) return session;
  const { id: configId, currentValue, options } = modelOption;
  const unavailable = (reason: string): Negotiated => ({ fault: fault("model_unavailable", reason) });
  const value = findModel(modelOption, model);
  if (value === undefined)
    return unavailable(`${vendor.title} offers ${shortList(options.map((each) => each.value))}.`);
  if (value === currentValue) return session;

  const choice = { sessionId, configId, value };
  const chosen = await agent.request(methods.agent.session.setConfigOption, choice, chosenModelSchema);
  if ("answer" in chosen)
    return chosen.answer === currentValue ? unavailable(`${vendor.title} stayed with ${currentValue}.`) : session;
  if (!("error" in chosen)) return chosen;
  if (chosen.error.code === UNKNOWN_METHOD) return { ...session, modelOption: undefined };
  const refusal = faultOf(vendor, chosen.error);
  const isTheModels = refusal.kind !== "fatal" && !isProviders(refusal, chosen.error);
  return isTheModels ? unavailable(refusal.message) : { fault: refusal };
}

/** The option's value for a model, which the user may also call by the name that the agent shows. */
export function findModel({ options }: ModelOption, model: string): string | undefined {
  const isNamed = (name: string | undefined): boolean => name?.toLowerCase() === model.toLowerCase();
  return (options.find(({ value }) => value === model) ?? options.find(({ name }) => isNamed(name)))?.value;
}
