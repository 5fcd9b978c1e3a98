import type { AcpInstallation } from "../agents/acp/installation.ts";
import type { ModelOption } from "../agents/acp/messages.ts";
import { findModel, startSession } from "../agents/acp/start-session.ts";
import { type Agent, OWN_MODEL } from "../agents/agent.ts";
import { PATHS } from "../os/layout.ts";
import { oneLine, shortList } from "../text/format.ts";
import { type Finding, finding } from "./finding.ts";

const MOST_MODELS = 12;

/** Opens a session, as a run would, and closes it before any prompt. */
export async function examineAcpAgent(
  agent: Agent,
  installation: AcpInstallation,
  { root, signal, timeoutMs }: { root: string; signal: AbortSignal; timeoutMs: number },
): Promise<Finding[]> {
  const limits = { timeoutMs, idleMs: timeoutMs, signal };
  const session = await startSession(installation, { ...limits, cwd: root, env: {}, model: OWN_MODEL, onLine() {} });
  if ("agent" in session) await session.agent.stop();
  signal.throwIfAborted();
  if ("ended" in session) return [];
  if ("fault" in session) return [finding("agent", "error", session.fault.message)];
  const title = oneLine(`${agent.name} ${session.info.version ?? ""}`);
  return [finding("agent", "ok", `${title} opens a session over ACP`), examineModels(agent, session.modelOption)];
}

function examineModels({ name, models }: Agent, option: ModelOption | undefined): Finding {
  const named = [...new Set(Object.values(models))].filter((model) => model !== OWN_MODEL);
  if (!option) {
    const own = `${name} lets ARC choose no model, so it uses its own`;
    if (named.length === 0) return finding("models", "ok", own);
    return finding(
      "models",
      "warning",
      `${own}, not ${shortList(named)}. Set that in the agent, or in agents.${name}.args.`,
    );
  }
  // The shorter of its two names is the easier to read and to type.
  const label = ({ value, name: shown }: ModelOption["options"][number]): string =>
    oneLine(shown && shown.length < value.length && findModel(option, shown) === value ? shown : value);
  const offered = shortList(option.options.map(label), MOST_MODELS);
  const setting = `agents.${name}.models in ${PATHS.config}`;
  const current = label(
    option.options.find(({ value }) => value === option.currentValue) ?? { value: option.currentValue },
  );
  if (named.length === 0)
    return finding("models", "ok", `${name}: ${current} for every tier. ${setting} can choose among ${offered}`);
  const unknown = named.filter((model) => findModel(option, model) === undefined);
  if (unknown.length === 0)
    return finding(
      "models",
      "ok",
      `${name}: ${models.fast} (fast), ${models.standard} (standard), ${models.strong} (strong)`,
    );
  const message = `${name} does not offer ${shortList(unknown)}, and would use ${current} instead. Set ${setting} to some of ${offered}.`;
  return finding("models", "warning", message);
}
