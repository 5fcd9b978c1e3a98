import fs from "node:fs";
import path from "node:path";
import { installedAgents } from "../../agents/locate.ts";
import { usualBacklogs } from "../../backlog/opening/find.ts";
import { openBacklog } from "../../backlog/opening/open.ts";
import { sampleBacklog } from "../../backlog/sample.ts";
import { loadConfig } from "../../config/load.ts";
import type { Config, Gates } from "../../config/schema.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { DEFAULT_FEATURE, featurePaths, MANUALS, PATHS } from "../../os/layout.ts";
import { detectSetup, detectStack, hasCode } from "../../project/detect.ts";
import { Folder } from "../../project/folder.ts";
import { orUndefined } from "../../text/errors.ts";
import { gapsOf } from "../../verify/coverage/gaps.ts";
import { compareWithCi } from "../../verify/coverage/left-out.ts";
import { suggest } from "../../views/suggest.ts";
import { print } from "../output.ts";
import { ignoreOwnFiles } from "./ignore-own-files.ts";
import { type Detected, starterConfig, starterManual } from "./starter-files.ts";
import { starterGates } from "./starter-gates.ts";

/** Writes those of the config, the manual and the backlog that the repository lacks. */
export async function init(options: FeatureOption): Promise<void> {
  const repository = await openFeature(options);
  const { root, feature } = repository;
  const backlog = featurePaths(feature).backlog;
  const isDefault = feature === DEFAULT_FEATURE;
  const isNew = !isThere(root, PATHS.config);
  const config = isNew ? undefined : orUndefined(() => loadConfig(root));
  const detected = {
    stack: detectStack(root),
    gates: await starterGates(root, { isNew }),
    setup: detectSetup(root),
    agents: [...new Set([...ownAgentsOf(config), ...installedAgents(config, root)])],
  };
  print(describe(detected));
  for (const paragraph of await coverageOf(root, detected, config)) print(`${paragraph}\n`);
  const opened = await openBacklog(repository).catch(() => undefined);
  // The last run's backlog may be anywhere, and a broken one in a usual place is the user's all the same.
  const backlogs = opened ? [opened.source ?? opened.path] : isDefault ? usualBacklogs(root) : [];
  const written = [
    { file: PATHS.config, others: [], content: starterConfig(detected) },
    { file: MANUALS[0], others: MANUALS, content: starterManual(detected) },
    {
      file: backlog,
      others: backlogs,
      content: sampleBacklog(path.basename(root), isDefault ? "first-run" : feature),
    },
  ].flatMap(({ file, others, content }) => (createUnlessAny(root, file, others, content) ? [file] : []));
  for (const line of ignoreOwnFiles(root)) print(line);
  const steps = nextSteps(detected, written, backlog, opened?.document.backlog.draft).map(
    (step, index) => `  ${index + 1}. ${suggest(step, { name: feature })}`,
  );
  print(["", "Next:", ...steps].join("\n"));
}

function ownAgentsOf(config: Config | undefined): string[] {
  return Object.entries(config?.agents ?? {}).flatMap(([name, { command, acp }]) => (command || acp ? name : []));
}

function describe({ stack, gates, agents }: Detected): string {
  const commands = gates.filter(({ fault }) => !fault).map(({ run }) => run);
  return [
    `Stack:   ${stack.join(", ") || "none detected"}`,
    `Gates:   ${commands.join("\n         ") || "none detected"}`,
    ...gates.flatMap(({ name, fault }) => (fault ? `         The ${name} gate is commented out: ${fault}` : [])),
    `Agents:  ${agents.join(", ") || "none installed"}`,
    "",
  ].join("\n");
}

/** What the gates that a run will go by leave out. */
async function coverageOf(root: string, detected: Detected, config: Config | undefined): Promise<string[]> {
  const project = new Folder(root);
  const found = detected.gates.filter(({ fault }) => !fault).map(({ name, run }) => [name, run]);
  const gates: Gates = config?.gates ?? Object.fromEntries(found);
  const ci = await compareWithCi(project, gates);
  const gaps = hasCode(project.files(3)) || found.length > 0 ? await gapsOf(project, gates, config?.gateOptions) : [];
  return [ci?.text, gaps.map((gap) => `Warning: ${gap}`).join("\n")].filter((text): text is string => Boolean(text));
}

/** A link that points nowhere is the user's too. */
function isThere(root: string, file: string): boolean {
  return fs.lstatSync(path.resolve(root, file), { throwIfNoEntry: false }) !== undefined;
}

function createUnlessAny(root: string, file: string, others: readonly string[], content: string): boolean {
  const existing = [file, ...others].find((each) => isThere(root, each));
  if (!existing) {
    fs.mkdirSync(path.join(root, path.dirname(file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), content, { flag: "wx" });
  }
  print(existing ? `Kept     ${existing}` : `Wrote    ${file}`);
  return !existing;
}

function nextSteps(
  { agents, gates }: Detected,
  written: readonly string[],
  backlog: string,
  isDraft = false,
): string[] {
  const isNewConfig = written.includes(PATHS.config);
  const isStarter = written.includes(backlog);
  return [
    isNewConfig &&
      agents.length === 0 &&
      "Install an agent, such as with `npm install -g @github/copilot`, and log in.",
    isNewConfig &&
      gates.every(({ name }) => name.startsWith("format")) &&
      `Put the commands that test the project under \`gates\` in ${PATHS.config}.`,
    written.includes(MANUALS[0]) && `Fill in ${MANUALS[0]}: every new agent session reads it first.`,
    isStarter && `Put your stories in ${backlog}, or draft them with \`arc spec new\` and \`arc plan\`.`,
    "`arc doctor` tries the gates, and `arc run --dry-run` shows the plan. Neither spends anything.",
    isStarter || isDraft
      ? "The backlog is a draft: `arc approve`, then `arc run --detach`."
      : "`arc run --detach` builds it, while you go on working.",
  ].filter((step) => typeof step === "string");
}
