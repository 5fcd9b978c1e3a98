import type { AgentSettings, Config } from "../config/schema.ts";
import { findExecutable } from "../os/executable.ts";
import { PATHS } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";
import { type AcpInstallation, acpVendor } from "./acp/installation.ts";
import { PRESETS } from "./acp/presets.ts";
import { command } from "./adapters/command.ts";
import { BUILT_IN } from "./adapters/index.ts";
import type { Installation } from "./driver/drive.ts";

export const NO_SETTINGS: AgentSettings = { args: [], env: {}, wrap: [], models: {} };

/** The agents that need no config, in the order in which ARC looks for one. A CLI that has an adapter is found as that. */
const FINDABLE: [name: string, executable: string][] = [
  ...[...BUILT_IN.keys()].map((name): [string, string] => [name, name]),
  ...[...PRESETS].flatMap(([name, preset]): [string, string][] =>
    BUILT_IN.has(preset.command[0]) ? [] : [[name, preset.command[0]]],
  ),
];

/** The built-in agents and presets that are on PATH, or where the config's `bin` says. */
export function installedAgents(config?: Config, root: string = process.cwd()): string[] {
  return FINDABLE.filter((agent) => isInstalled(agent, config, root)).map(([name]) => name);
}

/** The configured agent, else the first that is installed. */
export function mainAgent(config: Config, root: string): string | undefined {
  return config.agent ?? FINDABLE.find((agent) => isInstalled(agent, config, root))?.[0];
}

function isInstalled([name, executable]: [string, string], config: Config | undefined, root: string): boolean {
  const settings = config?.agents[name];
  return findExecutable(settings?.bin ?? executable, root, settings?.env.PATH) !== undefined;
}

/** How an agent is started here. Throws when it is unknown, or not installed. */
export function locateAgent(name: string, config: Config, root: string): Installation | AcpInstallation {
  const settings = (Object.hasOwn(config.agents, name) && config.agents[name]) || NO_SETTINGS;
  const find = (key: string, words: string[], npmPackage?: string): string[] => {
    // Behind a sandbox the agent may exist only inside it, so only the first word is looked for.
    const [first = name, ...rest] = [...settings.wrap, ...words];
    const found = findExecutable(first, root, settings.env.PATH);
    if (found) return [found, ...rest];
    const isWrapped = settings.wrap.length > 0;
    const how = npmPackage && !isWrapped ? ` (npm install -g ${npmPackage})` : "";
    throw new ArcError(
      `The agent "${name}" needs ${first}, which is not installed, or is not an executable on PATH. Install it${how}, or set agents.${name}.${isWrapped ? "wrap" : key} in ${PATHS.config}.`,
    );
  };
  if (settings.command && settings.acp)
    throw new ArcError(`agents.${name} in ${PATHS.config} has both \`command\` and \`acp\`. Keep one of them.`);
  if (settings.command) return { adapter: command, settings, program: find("command", settings.command) };
  if (settings.acp) return { vendor: acpVendor(name), settings, program: find("acp", settings.acp) };
  const adapter = BUILT_IN.get(name);
  if (adapter) return { adapter, settings, program: find("bin", [settings.bin ?? name], adapter.npmPackage) };
  const preset = PRESETS.get(name);
  if (!preset) throw unknownAgent(name, config);
  const [executable, ...args] = preset.command;
  const program = find("bin", [settings.bin ?? executable, ...args], preset.npmPackage);
  return { vendor: acpVendor(preset.title), settings, program };
}

function unknownAgent(name: string, config: Config): ArcError {
  const own = Object.entries(config.agents).flatMap(([other, { command, acp }]) => (command || acp ? [other] : []));
  const known = new Set([...BUILT_IN.keys(), ...PRESETS.keys(), ...own]);
  return new ArcError(
    `There is no agent "${name}". Choose one of ${[...known].join(", ")}, or set agents.${name}.acp or agents.${name}.command in ${PATHS.config}.`,
  );
}
