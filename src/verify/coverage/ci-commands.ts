import path from "node:path/posix";
import { type CiStep, readWorkflows } from "../../project/ci/workflows.ts";
import type { Folder } from "../../project/folder.ts";
import { sideEffectOf } from "../../project/side-effects.ts";
import { shellWord } from "../../text/format.ts";
import { readChain, typedWords } from "../chain.ts";
import { withBareGofmt } from "../commands/fixers.ts";
import { hasUnsafeWord, namesAnAction } from "../criteria/tools.ts";
import { readShell } from "../guards/gates/shell.ts";
import type { Call, Follow } from "./calls.ts";

/** One command of a step of CI. */
export interface CiCommand {
  step: CiStep;
  /** As it is typed at the root. */
  command: string;
  calls: Call[];
  /** It means the same without the commands around it, and outside GitHub. */
  standsAlone: boolean;
  mayFail: boolean;
  /** Its job has a service, or starts one. */
  hasService: boolean;
}

type Command = Omit<CiCommand, "hasService">;

const PREPARES_SHELL = /^\s*(set [-+]|export |(source|\.) \S*(activate|VENV)).*/gm;
const IS_FORGIVEN = /\|\|\s*(true|:|echo [^;&]*|exit 0)\s*$| --(exit-zero|issues-exit-code[= ]0)( |$)/;
/** A comment or an escape, in which a quote opens nothing, or else a quoted text. */
const QUOTED = /(?<!\S)#[^\n]*|\\.|'[^']*'|"(\\.|[^"\\])*"/gs;
const STARTS_SERVICE =
  /\bdocker([ -]compose( \S+)* (up|start)| run (.* )?(-d|--detach))\b|\b(service \S+|systemctl) start\b/;
const NEEDS_SERVICE =
  /(^|[ /])(docker(-compose)?|podman|kubectl|psql|mysql|redis-cli|start-server-and-test|wait-on)( |$)/;
const NAMES_CHECK = /lint|check|test|verify|validate/;
/** ARC cannot see what these run. */
const RUNS_TASKS = /(^|[ /])(nx|turbo|lerna|npm|pnpm|yarn|bun|tox|nox|hatch|poe|task|rake|mix|make|just|composer)( |$)/;

export async function readCi(project: Folder, follow: Follow): Promise<CiCommand[]> {
  const all = (await Promise.all(readWorkflows(project).steps.map((step) => commandsOf(step, follow)))).flat();
  const starters = all.filter(({ calls }) => calls.some(({ text }) => STARTS_SERVICE.test(text)));
  return all.map((command, index) => {
    const { step, calls, standsAlone } = command;
    const folder = calls.at(-1)?.folder ?? "";
    // In a folder of its own, an unknown command often generates what the next one checks.
    const prepares = (earlier: Command): boolean =>
      earlier.step.workflow === step.workflow &&
      earlier.calls.some((call) => call.role === "work" && !call.kind && call.folder === folder);
    const isPrepared = folder !== "" && (!project.has(folder) || all.slice(0, index).some(prepares));
    const isInJob = (other: Command): boolean => other.step.workflow === step.workflow && other.step.job === step.job;
    return {
      ...command,
      standsAlone: standsAlone && step.isForSh && !isPrepared,
      hasService: step.services.length > 0 || starters.some(isInJob),
    };
  });
}

function commandsOf(step: CiStep, follow: Follow): Promise<Command[]> {
  const folder = path.normalize(step.folder).replace(/\/$/, "");
  const lines = withBareGofmt(step.script)
    .replace(PREPARES_SHELL, "")
    .replace(/<<-? *['"]?(\w+)['"]?[\s\S]*?^\s*\1$/gm, "")
    .replace(/\\\n/g, " ")
    .replace(QUOTED, (text) => text.replaceAll("\n", " "))
    .split("\n");
  const script = lines.filter((line) => !IS_FORGIVEN.test(line)).join("\n");
  const links = /^[/.]\.?\/|^\/|^\.\.$|\$/.test(folder) ? [] : readChain(script, { folder, variables: [] }).links;
  const alone = links.map((link) => ({
    command: inFolder(link.folder, [...link.variables, ...typedWords(link.words, link)].join(" ")),
    standsAlone: true,
    mayFail: step.mayFail,
  }));
  const isLink = (words: string[]): boolean => links.some((link) => words.join(" ").endsWith(link.words.join(" ")));
  const others = lines.flatMap((line) =>
    readShell(line)
      .filter(({ words }) => !isLink(words))
      .map(({ words }) => ({
        command: inFolder(folder.includes("$") ? "." : folder, words.join(" ")),
        standsAlone: false,
        mayFail: step.mayFail || IS_FORGIVEN.test(line),
      })),
  );
  return Promise.all([...alone, ...others].map(async (each) => ({ ...each, step, calls: await follow(each.command) })));
}

export function inFolder(folder: string, command: string): string {
  return folder === "." || folder === "" ? command : `cd ${shellWord(folder)} && ${command}`;
}

/** Why a command must never be a gate. */
export function dangerOf({ step, calls, hasService }: CiCommand): string | undefined {
  const effect = calls.map(({ text }) => sideEffectOf(text)).find(Boolean);
  if (effect) return `it ${effect}`;
  // A known formatter, linter or compiler needs none, whatever else its job does.
  const mayUseService = ({ role, tool, kind }: Call): boolean => role === "work" && (!tool || kind === "test");
  const needsService = calls.some(
    (call) => NEEDS_SERVICE.test(call.text) || ((hasService || step.hasSecret) && mayUseService(call)),
  );
  return needsService ? "it needs a service or a secret" : undefined;
}

/** Why a command, of which these calls are wanted, is no gate as it stands. */
export function obstacleOf({ standsAlone, mayFail }: CiCommand, calls: readonly Call[]): string | undefined {
  if (mayFail) return "CI lets it fail";
  if (!standsAlone || calls.some(({ tool }) => /^go(fmt|fumpt|imports)$/.test(tool?.id ?? "")))
    return "it depends on the commands around it, or on GitHub's variables or shell";
  if (calls.some(({ role }) => role === "setup")) return "it installs or changes things too";
  const work = calls.filter(({ role }) => role === "work");
  // A script's name speaks for its one program, and not for whatever else stands beside that.
  const isExplained = ({ tool, checker, words }: Call): boolean =>
    work.length === 1 || !!tool || !!checker || NAMES_CHECK.test(words.slice(0, 3).join(" "));
  return work.every((call) => onlyChecks(call) && isExplained(call))
    ? undefined
    : "ARC cannot tell that it only checks";
}

function onlyChecks({ tool, kind, text, words, via }: Call): boolean {
  if (hasUnsafeWord(words.filter((word) => !/^-w$|^\/dev\/null$/i.test(word)))) return false;
  if (tool) return true;
  const names = [...via.map(({ entry, path: file }) => entry ?? file), ...words.slice(0, 3)];
  return (
    kind !== undefined &&
    !RUNS_TASKS.test(text) &&
    !names.some((name) => namesAnAction(name.replace(/format|fmt/g, "")))
  );
}
