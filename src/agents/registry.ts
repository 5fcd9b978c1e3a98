import type { Config } from "../config/schema.ts";
import { PATHS } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";
import { learnSecrets } from "../text/secrets.ts";
import { ACP_TRAITS, type AcpInstallation } from "./acp/installation.ts";
import { BUILT_IN } from "./adapters/index.ts";
import type { Agent, Connection } from "./agent.ts";
import { type Installation, processPerPrompt } from "./driver/drive.ts";
import { locateAgent, mainAgent, NO_SETTINGS } from "./locate.ts";

/** The named agent, else the configured one, else the first that is installed. Runs nothing. */
export function resolveAgent(given: string | undefined, config: Config, root: string): Agent {
  const name = given ?? mainAgent(config, root);
  if (name) return describeAgent(name, locateAgent(name, config, root), config, root);
  throw new ArcError(
    `No agent is installed: ARC looked for ${[...BUILT_IN.keys()].join(", ")} and the ACP agents that it knows on PATH. Install one (npm install -g @github/copilot), or set \`agent\` in ${PATHS.config}.`,
  );
}

/** As `resolveAgent`, for a plan: where no agent is named or installed, the first built-in one stands in. */
export function resolveAgentOrStandIn(given: string | undefined, config: Config, root: string): Agent {
  const [first] = BUILT_IN;
  if (!first || given || mainAgent(config, root)) return resolveAgent(given, config, root);
  const [name, adapter] = first;
  return describeAgent(name, { adapter, settings: NO_SETTINGS, program: [name] }, config, root);
}

function describeAgent(
  name: string,
  installation: Installation | AcpInstallation,
  config: Config,
  root: string,
): Agent {
  const { settings } = installation;
  const traits = "adapter" in installation ? installation.adapter : ACP_TRAITS;
  learnSecrets(settings.env);
  const env = { ...process.env, ...settings.env };
  const isMain = name === mainAgent(config, root);
  const shared = Object.entries(config.models).filter(([, model]) => isMain || traits.offers(model, env));
  const models = { ...traits.models, ...Object.fromEntries(shared), ...settings.models };
  return {
    name,
    models,
    defaultModels: settings.command ? undefined : traits.models,
    resumable: settings.resumable ?? !settings.command,
    reportsCost: traits.reportsCost,
    offers: (model) => Object.values(models).includes(model) || traits.offers(model, env),
    contextWindow: (model) => settings.contextWindow ?? traits.contextWindow(model, env),
    open: () => open(installation),
  };
}

async function open(installation: Installation | AcpInstallation): Promise<Connection> {
  if ("adapter" in installation) return processPerPrompt(installation);
  // Only the users of an ACP agent wait for its SDK to load.
  const { AcpConnection } = await import("./acp/connection.ts");
  return new AcpConnection(installation);
}
