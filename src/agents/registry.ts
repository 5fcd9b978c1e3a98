import type { AgentSettings, Config } from "../config/schema.ts";
import { findExecutable } from "../os/executable.ts";
import { PATHS } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";
import { learnSecrets } from "../text/secrets.ts";
import { command } from "./adapters/command.ts";
import { BUILT_IN } from "./adapters/index.ts";
import type { Agent } from "./agent.ts";
import { drive, type Installation } from "./driver/drive.ts";

const NO_SETTINGS: AgentSettings = { args: [], env: {}, wrap: [], models: {} };

/** The named agent, else the configured one, else the first that is installed. Runs nothing. */
export function resolveAgent(given: string | undefined, config: Config, root: string): Agent {
  const name = given ?? config.agent ?? firstInstalled(config, root);
  return describeAgent(name, locateAgent(name, config, root), config, root);
}

/** As `resolveAgent`, for a plan: where no agent is named or installed, the first built-in one stands in. */
export function resolveAgentOrStandIn(given: string | undefined, config: Config, root: string): Agent {
  const [first] = BUILT_IN;
  if (!first || given || config.agent || installedAgents(config, root).length > 0)
    return resolveAgent(given, config, root);
  const [name, adapter] = first;
  return describeAgent(name, { adapter, settings: NO_SETTINGS, program: [name] }, config, root);
}

function describeAgent(name: string, installation: Installation, config: Config, root: string): Agent {
  const { adapter, settings } = installation;
  learnSecrets(settings.env);
  const env = { ...process.env, ...settings.env };
  const isMain = name === (config.agent ?? installedAgents(config, root)[0]);
  const shared = Object.entries(config.models).filter(([, model]) => isMain || adapter.offers(model, env));
  const models = { ...adapter.models, ...Object.fromEntries(shared), ...settings.models };
  return {
    name,
    models,
    defaultModels: settings.command ? undefined : adapter.models,
    resumable: settings.resumable ?? !settings.command,
    reportsCost: adapter.reportsCost,
    offers: (model) => Object.values(models).includes(model) || adapter.offers(model, env),
    contextWindow: (model) => settings.contextWindow ?? adapter.contextWindow(model, env),
    call: (request) => drive(installation, request),
  };
}

/** The built-in agents that are on PATH, or where the config's `bin` says. */
export function installedAgents(config?: Config, root: string = process.cwd()): string[] {
  return [...BUILT_IN.keys()].filter((name) => {
    const settings = config?.agents[name];
    return findExecutable(settings?.bin ?? name, root, settings?.env.PATH);
  });
}

export function locateAgent(name: string, config: Config, root: string): Installation {
  const settings = (Object.hasOwn(config.agents, name) && config.agents[name]) || NO_SETTINGS;
  const adapter = settings.command ? command : BUILT_IN.get(name);
  if (!adapter) throw unknownAgent(name, config);
  // Behind a sandbox the agent may exist only inside it, so only the first word is looked for.
  const [first = name, ...rest] = [...settings.wrap, ...(settings.command ?? [settings.bin ?? name])];
  const found = findExecutable(first, root, settings.env.PATH);
  if (found) return { adapter, settings, program: [found, ...rest] };
  const key = settings.wrap.length > 0 ? "wrap" : settings.command ? "command" : "bin";
  const how = key === "bin" ? ` (npm install -g ${BUILT_IN.get(name)?.npmPackage})` : "";
  throw new ArcError(
    `The agent "${name}" needs ${first}, which is not installed, or is not an executable on PATH. Install it${how}, or set agents.${name}.${key} in ${PATHS.config}.`,
  );
}

function firstInstalled(config: Config, root: string): string {
  const [first] = installedAgents(config, root);
  if (first) return first;
  throw new ArcError(
    `No agent is installed: ARC looked for ${[...BUILT_IN.keys()].join(", ")} on PATH. Install one (npm install -g @github/copilot), or set \`agent\` in ${PATHS.config}.`,
  );
}

function unknownAgent(name: string, config: Config): ArcError {
  const commands = Object.keys(config.agents).filter((other) => config.agents[other]?.command);
  const known = new Set([...BUILT_IN.keys(), ...commands]);
  return new ArcError(
    `There is no agent "${name}". Choose one of ${[...known].join(", ")}, or set agents.${name}.command in ${PATHS.config}.`,
  );
}
