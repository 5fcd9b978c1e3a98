import { BUILT_IN } from "../agents/adapters/index.ts";
import type { Agent } from "../agents/agent.ts";
import type { CliAdapter } from "../agents/driver/adapter.ts";
import type { Installation } from "../agents/driver/drive.ts";
import { startFault } from "../agents/driver/faults.ts";
import { locateAgent } from "../agents/locate.ts";
import { resolveAgent } from "../agents/registry.ts";
import { isOpen, type Story } from "../backlog/model.ts";
import type { Config } from "../config/schema.ts";
import { PATHS } from "../os/layout.ts";
import { missingProgram } from "../os/missing-program.ts";
import { runProcess } from "../os/process.ts";
import { oneLine, shortList } from "../text/format.ts";
import { Tail } from "../text/lines.ts";
import { attempt, type Finding, finding } from "./finding.ts";

const ANSWER_MS = 60_000;
const ANSWER_CHARACTERS = 500_000;

export interface Site {
  root: string;
  config: Config;
  signal: AbortSignal;
}

/** Every agent that a run may call. None is sent a prompt. */
export async function* examineAgents(site: Site, stories: readonly Story[]): AsyncGenerator<Finding> {
  const { config, root } = site;
  const seen = new Set<string>();
  for (const name of new Set([config.agent, ...config.fallback, config.review.agent ?? config.agent])) {
    const agent = await attempt("agent", () => resolveAgent(name, config, root));
    if ("check" in agent) yield agent;
    if ("check" in agent || seen.has(agent.name)) continue;
    seen.add(agent.name);
    const installation = locateAgent(agent.name, config, root);
    if (!("adapter" in installation)) {
      const { examineAcpAgent } = await import("./acp-agent.ts");
      yield* await examineAcpAgent(agent, installation, {
        ...site,
        timeoutMs: Math.min(ANSWER_MS, config.timeouts.idle),
      });
      continue;
    }
    const { login, age, usable } = await examineLogin(agent.name, installation, site);
    yield* [login, ...(age ? [age] : []), examineModels(agent, installation, usable)];
    if (name === config.agent && config.routing.preferredModel === "use") yield* examinePreferences(agent, stories);
  }
}

async function examineLogin(
  name: string,
  { program, settings }: Installation,
  site: Site,
): Promise<{ login: Finding; age?: Finding; usable?: string[] }> {
  const cli = settings.command ? undefined : BUILT_IN.get(name);
  if (!cli) return { login: finding("agent", "ok", `${name} is a command, and ${program[0]} is there`) };

  const ask = async (args: string[], input = ""): Promise<{ stdout: string; stderr: string; exitCode?: number }> => {
    const output = { stdout: new Tail(ANSWER_CHARACTERS), stderr: new Tail(ANSWER_CHARACTERS) };
    const { exitCode } = await runProcess([...program, ...args], {
      cwd: site.root,
      env: settings.env,
      input,
      timeoutMs: ANSWER_MS,
      signal: site.signal,
      onLine: (line, stream) => output[stream].add(line),
    });
    site.signal.throwIfAborted();
    return { stdout: output.stdout.text, stderr: output.stderr.text, exitCode };
  };
  const version = await ask(["--version"]);
  if (version.exitCode !== 0) {
    const missing = missingProgram(version.exitCode, version.stderr);
    const message = missing
      ? `${name} needs ${missing}, which is not installed, or not on PATH. Install it.`
      : startFault(cli.vendor, version.stderr).message;
    return { login: finding("agent", "error", message) };
  }

  const number = /\d+(\.\d+)+/.exec(version.stdout)?.[0];
  const title = oneLine(`${name} ${number ?? ""}`);
  const age = number ? examineAge(cli, title, number) : undefined;
  // An old CLI could take the question about its login for a prompt.
  if (age?.state === "error") return { login: age };

  const { stdout, exitCode } = await ask(cli.probe.args, cli.probe.input);
  const isLoggedIn = cli.probe.isLoggedIn(stdout, exitCode, { ...process.env, ...settings.env });
  if (isLoggedIn)
    return { login: finding("agent", "ok", `${title} has a login or a key`), age, usable: cli.probe.models?.(stdout) };
  if (isLoggedIn === false)
    return { login: finding("agent", "error", `${title} is not logged in. ${cli.vendor.login}`), age };
  const message = `${title} does not tell whether it can log in. If it cannot, a run stops at its first call.`;
  return { login: finding("agent", "warning", message), age };
}

function examineAge({ versions, npmPackage }: CliAdapter, title: string, version: string): Finding | undefined {
  const isBefore = (other: string): boolean => version.localeCompare(other, "en", { numeric: true }) < 0;
  const remedy = `Update it (npm install -g ${npmPackage}@latest).`;
  if (isBefore(versions.oldest))
    return finding("agent", "error", `${title} is too old: ARC needs ${versions.oldest} or later. ${remedy}`);
  if (!versions.fullUsage || !isBefore(versions.fullUsage)) return undefined;
  const risk = "so ARC may miss some of its tokens or dollars, and a budget may not hold";
  return finding("agent", "warning", `${title} is older than ${versions.fullUsage}, ${risk}. ${remedy}`);
}

function examineModels(
  { name, models }: Agent,
  { adapter, settings }: Installation,
  usable: string[] | undefined,
): Finding {
  const env = { ...process.env, ...settings.env };
  const unknown = [...new Set(Object.values(models))].filter(
    (model) => !(usable?.includes(model) ?? adapter.offers(model, env)),
  );
  const tiers = `${models.fast} (fast), ${models.standard} (standard), ${models.strong} (strong)`;
  if (unknown.length === 0) return finding("models", "ok", `${name}: ${tiers}`);
  const remedy = `agents.${name}.models in ${PATHS.config}`;
  if (!usable)
    return finding("models", "warning", `${shortList(unknown)} may be unknown to ${name}. If so, set ${remedy}.`);
  const message = `${name} cannot use ${shortList(unknown)}. Log in to the provider, or set ${remedy} to some of \`${name} models\`.`;
  return finding("models", "error", message);
}

function examinePreferences(agent: Agent, stories: readonly Story[]): Finding[] {
  const asked = stories.filter(isOpen).flatMap(({ preferredModel }) => preferredModel ?? []);
  const lacking = [...new Set(asked)].filter((model) => !agent.offers(model));
  if (lacking.length === 0) return [];
  const message = `Stories prefer ${shortList(lacking)}, which ${agent.name} does not offer. They will run on their tier's model.`;
  return [finding("models", "warning", message)];
}
