import { parse } from "jsonc-parser";
import * as z from "zod";
import type { Folder } from "./folder.ts";
import { CHECK_KINDS, type CheckKind, SCRIPT_NAMES } from "./package-scripts.ts";
import { sideEffectOf } from "./side-effects.ts";

/** A program that runs the named commands of a file, as npm runs the scripts of package.json. */
export interface TaskRunner {
  files: string[];
  /** What goes before a task's name to run it. */
  start: string;
  /** Matches a call, with the task's name as its group. */
  call: RegExp;
  /** Each task as a shell script, which begins with the calls of those that it depends on. */
  read(text: string): Map<string, string>;
}

const lines = z.union([z.string().transform((line) => [line]), z.array(z.string())]).catch([]);
const composerSchema = z.object({ scripts: z.record(z.string(), lines) }).catch({ scripts: {} });
const denoTask = z.union([
  z.string().transform((command) => ({ command, dependencies: [] })),
  z.object({ command: z.string().catch(""), dependencies: lines }),
]);
const denoSchema = z
  .object({ tasks: z.record(z.string(), denoTask.catch({ command: "", dependencies: [] })) })
  .catch({ tasks: {} });

export const COMPOSER_SCRIPTS: TaskRunner = {
  files: ["composer.json"],
  start: "composer run",
  call: /\bcomposer (?:run(?:-script)? )?([\w:.-]+)/g,
  read: (text) =>
    mapOf(composerSchema.parse(parse(text)).scripts, (commands) =>
      commands
        .filter((command) => !/^\S+::\w+$|^@putenv /.test(command))
        .map((command) => command.replace(/^@(?=(php|composer) )/, "").replace(/^@/, "composer run ")),
    ),
};

export const DENO_TASKS: TaskRunner = {
  files: ["deno.json", "deno.jsonc"],
  start: "deno task",
  call: /\bdeno task (?:-\S+ )*([\w:.-]+)/g,
  read: (text) =>
    mapOf(denoSchema.parse(parse(text)).tasks, ({ command, dependencies }) => [
      ...dependencies.map((name) => `deno task ${name}`),
      command,
    ]),
};

const RECIPE =
  /^@?([\w-]+)((?: +[$*+]*[\w-]+(?:=(?:"[^"]*"|'[^']*'|[^\s:]+))?)*) *:(?!=)([^#\n]*).*((?:\n(?:[ \t].*)?(?=\n|$))*)/gm;

export const JUST_RECIPES: TaskRunner = {
  files: ["justfile", "Justfile", ".justfile"],
  start: "just",
  call: /\bjust ([\w-]+)/g,
  read(text) {
    const recipes = [...text.replace(/\r/g, "").matchAll(RECIPE)]
      // One that needs an argument cannot run by its name alone.
      .filter(([, , parameters = ""]) => !/ [$+]*[\w-]+(?= |$)/.test(parameters.replace(/"[^"]*"|'[^']*'/g, "x")))
      .map(([, name = "", , needs = "", body = ""]) => [name, { needs, body }] as const);
    return mapOf(Object.fromEntries(recipes), ({ needs, body }) => [
      ...(needs.replace(/\(([\w-]+)[^)]*\)/g, "$1").match(/[\w-]+/g) ?? []).map((name) => `just ${name}`),
      ...body.split("\n").map((line) =>
        line
          .trim()
          .replace(/^@?-(.*)/, "$1 || true")
          .replace(/^@/, ""),
      ),
    ]);
  },
};

export const TASK_RUNNERS = [COMPOSER_SCRIPTS, DENO_TASKS, JUST_RECIPES];

const TASK_NAMES: Record<CheckKind, string[]> = { ...SCRIPT_NAMES, test: [...SCRIPT_NAMES.test, "tests"] };

/** For each kind of check, the command that runs the folder's task of that name. */
export function taskGates(
  folder: Folder,
  { files, start, call, read }: TaskRunner,
): Partial<Record<CheckKind, string>> {
  const tasks = read(folder.read(...files) ?? "");
  const gates = CHECK_KINDS.flatMap((kind) => {
    const name = TASK_NAMES[kind].find((candidate) => isFitTask(tasks, candidate, call));
    return name ? [[kind, `${start} ${name}`]] : [];
  });
  return Object.fromEntries(gates);
}

/** Whether a task is there, and neither it nor one that it calls has a side effect. */
export function isFitTask(tasks: Map<string, string>, name: string, call: RegExp): boolean {
  const reached = new Set([name]);
  for (const each of reached) {
    const script = tasks.get(each) ?? "";
    if (sideEffectOf(script)) return false;
    for (const [, called = ""] of script.matchAll(call)) reached.add(called);
  }
  return tasks.has(name);
}

function mapOf<Task>(tasks: Record<string, Task>, linesOf: (task: Task) => string[]): Map<string, string> {
  return new Map(Object.entries(tasks).map(([name, task]) => [name, linesOf(task).filter(Boolean).join("\n")]));
}
