import { posix } from "node:path";
import type { Command } from "../../../os/process.ts";
import { MAKEFILES, type Makefile, parseMakefile, parsePackageJson } from "../../../project/manifests.ts";
import { namesScript } from "../../../project/package-scripts.ts";
import { TASK_RUNNERS } from "../../../project/tasks.ts";
import { shellWord } from "../../../text/format.ts";
import { invocationOf, type ScriptCall, scriptCallOf, scriptFileOf } from "../../invocation.ts";
import { readShell, type ShellCommand } from "./shell.ts";

/** A place where commands are written: a file, or one script or target in it. */
export interface Origin {
  path: string;
  /** Such as `test script`. */
  entry?: string;
}

/** A program that a check ends up running, once its package scripts, make targets and shell scripts are followed. */
export interface Step extends ShellCommand {
  folder: string;
  /** What led here, outermost first. */
  via: Origin[];
  /** The repository's file that it runs, when that is a checker which cannot be followed. */
  checker?: string;
}

/** One version of the repository. */
export interface Tree {
  read(path: string): Promise<string | undefined>;
  /** The folders of the packages to follow when a command runs a script in every workspace. */
  packages: string[];
  /** Tells a file that checks the product from one that is the product. */
  isChecker(path: string, call: Step): boolean;
}

const DEEPEST = 8;
const PREFIX = /^(\w+=.*|env|cross-env|exec|time|command)$/;
const FOLDER_OPTION = /^(--prefix|-C|--dir|--cwd)$/;
const WORKSPACE_OPTION = /^(-w|-ws|-r|-F|--workspaces?|--recursive|--filter)(=|$)/;

export function stepsOf(command: Command, tree: Tree): Promise<Step[]> {
  const script = typeof command === "string" ? command : command.map(shellWord).join(" ");
  return followScript(script, { words: [], decisive: true, depth: 0, piped: false, folder: "", via: [] }, tree);
}

async function followScript(script: string, caller: Step, tree: Tree, origin?: Origin): Promise<Step[]> {
  const via = origin ? [...caller.via, origin] : caller.via;
  const repeats = caller.via.some(({ path, entry }) => path === origin?.path && entry === origin.entry);
  if (repeats || via.length > DEEPEST) return [];
  const steps: Step[] = [];
  let { folder } = caller;
  for (const { words, decisive, depth, piped } of readShell(script)) {
    if (words[0] === "cd" && !words[1]?.includes("$")) folder = inFolder(folder, words[1] ?? "");
    const step = { words, piped, folder, via, decisive: decisive && caller.decisive, depth: depth + caller.depth };
    steps.push(...((await follow(step, tree)) ?? [step]));
  }
  return steps;
}

/** The steps behind a command. Undefined when it is a step itself. */
async function follow(step: Step, tree: Tree): Promise<Step[] | undefined> {
  const words = step.words.slice(step.words.findIndex((word) => !PREFIX.test(word)));
  const invocation = invocationOf(words[0] === "." || words[0] === "source" ? ["sh", ...words.slice(1)] : words);
  const { program, args } = invocation;
  if (/^(ba)?sh$/.test(program) && args[0] === "-c") return followScript(args[1] ?? "", step, tree);
  if (program === "make" || program === "$MAKE") return followMake(args, step, tree);
  if (/^(composer|deno|just)$/.test(program)) return followTask([program, ...args].join(" "), step, tree);
  if (/^(npm-run-all2?|run-[sp])$/.test(program)) {
    return followAll(args, (name) => followPackage({ name, options: [], args: [] }, step, tree));
  }
  if (/^(turbo|lerna)$/.test(program)) {
    return followPackage(
      { name: args.find((arg) => !/^(run$|-)/.test(arg)) ?? "", options: ["-r"], args: [] },
      step,
      tree,
    );
  }
  const everywhere = program === "yarn" && args[0] === "workspaces" ? ["-r", ...args.slice(args.indexOf("run"))] : args;
  const call = scriptCallOf({ ...invocation, args: everywhere });
  if (call && !/[./]\w+\.\w+$|\.[jt]s$/.test(call.name)) return followPackage(call, step, tree);
  const file = scriptFileOf(invocation)?.file;
  const path = file && inFolder(step.folder, file);
  if (!path || !tree.isChecker(path, step)) return undefined;
  const text = await tree.read(path);
  if (text === undefined) return undefined;
  const isShell = /sh$/.test(program) || /^#!.*\b(ba|da|z)?sh\b/.test(text);
  return isShell ? followScript(text, step, tree, { path }) : [{ ...step, checker: path }];
}

async function followPackage(call: ScriptCall, step: Step, tree: Tree): Promise<Step[] | undefined> {
  const given = call.options.find((_option, index) => FOLDER_OPTION.test(call.options[index - 1] ?? ""));
  const everywhere = call.options.some((option) => WORKSPACE_OPTION.test(option));
  const folders = everywhere ? tree.packages : [inFolder(step.folder, given ?? "")];
  const steps = await followAll(folders, async (folder) => {
    const path = inFolder(folder, "package.json");
    const scripts = parsePackageJson(await tree.read(path))?.scripts ?? new Map<string, string>();
    const names = [...scripts.keys()]
      .filter((name) => namesScript(call.name, name))
      .flatMap((name) => [`pre${name}`, name, `post${name}`]);
    return followAll(names, (name) => {
      const script = [scripts.get(name) ?? "", ...(name === call.name ? call.args.map(shellWord) : [])].join(" ");
      return followScript(script, { ...step, folder }, tree, { path, entry: `${name} script` });
    });
  });
  // Which workspaces run is a part of the command, so it stays a step. So does a script that is not there.
  return everywhere ? [step, ...steps] : steps.length > 0 ? steps : undefined;
}

async function followTask(command: string, step: Step, tree: Tree): Promise<Step[] | undefined> {
  for (const { files, call, read } of TASK_RUNNERS) {
    const [match] = command.matchAll(call);
    const name = match?.index === 0 ? match[1] : undefined;
    if (name === undefined) continue;
    for (const path of files.map((file) => inFolder(step.folder, file))) {
      const script = read((await tree.read(path)) ?? "").get(name);
      if (script === undefined) continue;
      // Each of these runners stops at the first line that fails.
      return followScript(`#!/bin/sh -e\n${script}`, step, tree, { path, entry: `${name} script` });
    }
  }
  return undefined;
}

async function followMake(args: string[], step: Step, tree: Tree): Promise<Step[] | undefined> {
  const option = (flag: string): string | undefined => args.find((_arg, index) => args[index - 1] === flag);
  const folder = inFolder(step.folder, option("-C") ?? "");
  const file = option("-f");
  for (const path of (file ? [file] : MAKEFILES).map((name) => inFolder(folder, name))) {
    const text = await tree.read(path);
    if (text === undefined) continue;
    const makefile = parseMakefile(text);
    const named = args.filter((arg) => makefile.rules.has(arg));
    const first = [...makefile.rules.keys()].filter((name) => !name.startsWith(".")).slice(0, 1);
    const ignoresErrors = makefile.rules.has(".IGNORE") || args.some((arg) => /^-[in]$/.test(arg));
    const caller = { ...step, folder, decisive: step.decisive && !ignoresErrors };
    const isDefault = args.every((arg) => /^-|=/.test(arg) || arg === file || arg === option("-C"));
    // A pattern rule or an included file may have the target.
    if (!isDefault && named.length === 0) return undefined;
    return followAll(withPrerequisites(isDefault ? first : named, makefile), (target) =>
      followAll(makefile.rules.get(target)?.recipe ?? [], (line) => {
        const decisive = caller.decisive && !/^[@+]*-/.test(line);
        const script = expand(line.replace(/^[@+-]+/, ""), makefile);
        return followScript(script, { ...caller, decisive }, tree, { path, entry: `${target} target` });
      }),
    );
  }
  return undefined;
}

function withPrerequisites(goals: string[], makefile: Makefile): string[] {
  const targets = new Set(goals);
  for (const target of targets) {
    const listed = expand(makefile.rules.get(target)?.prerequisites.join(" ") ?? "", makefile);
    for (const name of listed.split(/\s+/)) targets.add(name);
  }
  return [...targets];
}

function expand(text: string, makefile: Makefile, depth = 0): string {
  return text.replace(/\$[({](\w+)[)}]/g, (_reference, name: string) => {
    const value = depth < DEEPEST ? makefile.variables.get(name) : undefined;
    return value === undefined ? `$${name}` : expand(value, makefile, depth + 1);
  });
}

async function followAll<T>(items: T[], each: (item: T) => Promise<Step[] | undefined>): Promise<Step[]> {
  return (await Promise.all(items.map(each))).flatMap((steps) => steps ?? []);
}

function inFolder(folder: string, path: string): string {
  return posix.join(folder, path).replace(/^\.$|\/$/, "");
}
