import fs from "node:fs";
import path from "node:path";
import { parse } from "shell-quote";
import type { Folder } from "../../project/folder.ts";
import { isFitScript, SCRIPT_NAMES } from "../../project/package-scripts.ts";
import { type Invocation, invocationOf, type ScriptCall, scriptCallOf, scriptFileOf } from "../invocation.ts";
import type { Subject } from "./claims.ts";
import { hasUnsafeWord, namesAnAction, toolArguments } from "./tools.ts";

const MANAGER_OPTION = /^(-s|-r|-w|-F|--(silent|recursive|workspaces?|filter|if-present))(=|$)|^[^-]/;
// A build tool's wrapper can do all that the tool can, so it is held to the rule for tools.
const NOT_A_SCRIPT = /(^|\/)(node_modules\/|\.git\/|mvnw$|gradlew$)/;

/** The words of a command that needs no shell. Undefined when it has any shell syntax. */
export function plainWords(command: string): string[] | undefined {
  if (/[$`\n]|^\w+=/.test(command)) return undefined;
  const words = parse(command);
  return words.length > 0 && words.every((word) => typeof word === "string") ? words : undefined;
}

/** The command that a sentence's subject names, if it is a known tool or a script of the repository, and only checks. */
export function admitCommand({ text, quoted }: Subject, project: Folder): Invocation | undefined {
  // A sentence starts with a capital, whatever the tool is called.
  const words = plainWords(quoted ? text : text.replace(/^\w+(?= |$)/, (first) => first.toLowerCase()));
  if (!words || hasUnsafeWord(words)) return undefined;
  const invocation = withoutManager(invocationOf(words), project);
  const args = toolArguments(invocation) ?? scriptArguments(invocation, project);
  return args && (quoted || args.every(looksLikeArgument)) ? invocation : undefined;
}

/** `pnpm vitest` starts the tool itself when there is no script of that name. */
function withoutManager(invocation: Invocation, project: Folder): Invocation {
  const call = invocation.program === "npm" ? undefined : scriptCallOf(invocation);
  if (!call || call.options.length > 0) return invocation;
  const tool = { launcher: ["npx"], program: call.name, args: call.args };
  const isScript = project.packageJson()?.scripts.has(call.name);
  return !isScript && toolArguments(tool) ? tool : invocation;
}

function scriptArguments(invocation: Invocation, project: Folder): string[] | undefined {
  if (invocation.program === "make") return areCheckTargets(invocation.args, project) ? [] : undefined;
  const script = scriptFileOf(invocation);
  if (script && isInside(project, script.file)) {
    const acts = [path.basename(script.file), ...script.args.filter((arg) => !/[./]/.test(arg))].some(namesAnAction);
    return acts ? undefined : script.args;
  }
  const call = scriptCallOf(invocation);
  return call && isCheckScript(call, project) ? call.args : undefined;
}

function isCheckScript({ name, options }: ScriptCall, project: Folder): boolean {
  const manifest = project.packageJson();
  if (!manifest || namesAnAction(name) || !options.every((option) => MANAGER_OPTION.test(option))) return false;
  if (manifest.scripts.has(name)) return isFitScript(manifest, name);
  // "`npm run lint` passes" is false while there is no such script, and the agent can mend that.
  return Object.values(SCRIPT_NAMES).some((names) => names.includes(name));
}

function areCheckTargets(args: string[], project: Folder): boolean {
  const rules = project.makefile()?.rules;
  if (!rules) return false;
  const targets = args.filter((arg) => !/^(-s|-j\d*)$/.test(arg));
  const goals = targets.length > 0 ? targets : [[...rules.keys()].find((name) => !name.startsWith(".")) ?? ""];
  return goals.every((target) => rules.has(target) && !namesAnAction(target));
}

function isInside(project: Folder, file: string): boolean {
  if (!project.has(file) || NOT_A_SCRIPT.test(file)) return false;
  const real = fs.realpathSync(path.join(project.path, file));
  return real.startsWith(fs.realpathSync(project.path) + path.sep) && fs.statSync(real).isFile();
}

/** Tells `pytest -k empty tests/` from "pytest collection for these files". */
function looksLikeArgument(word: string, index: number, words: string[]): boolean {
  return /^-|[./_=]/.test(word) || /^-[^=]+$/.test(words[index - 1] ?? "");
}
