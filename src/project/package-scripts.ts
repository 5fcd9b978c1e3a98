import picomatch from "picomatch";
import { orUndefined } from "../text/errors.ts";
import type { Folder } from "./folder.ts";
import type { PackageJson } from "./manifests.ts";
import { sideEffectOf } from "./side-effects.ts";

/** In the order in which they run: a later one often needs what an earlier one made, and takes longer. */
export const CHECK_KINDS = ["build", "typecheck", "lint", "test"] as const;

export type CheckKind = (typeof CHECK_KINDS)[number];

/** What projects call each kind of script, best first. */
export const SCRIPT_NAMES: Record<CheckKind, string[]> = {
  build: ["build"],
  typecheck: ["typecheck", "type-check", "check-types", "check:types", "types:check"],
  lint: ["lint", "lint:check", "lint:ci"],
  test: ["test", "test:ci", "test:run", "test:unit"],
};

export const LOCK_FILES = {
  pnpm: ["pnpm-lock.yaml"],
  yarn: ["yarn.lock"],
  bun: ["bun.lock", "bun.lockb"],
  npm: ["package-lock.json", "npm-shrinkwrap.json"],
};

/** A package of a workspace. */
export interface Member {
  folder: string;
  manifest: PackageJson;
}

const MANAGERS = ["pnpm", "yarn", "bun", "npm"] as const;
const PLACEHOLDER = /no test specified|^\s*(echo\b[^&|;]*((&&|;)\s*exit \d)?|true|:|exit \d)?\s*$/;
const UNFIT_FLAG =
  / (--(watch|watchAll|fix|write|apply|apply-unsafe|ui)|(?<=\b(tsc|mocha|rollup|prettier)\b[^&|;]*)-w)(=true)?(?= |$)/g;
const UNFIT_PROGRAM = /\b(nodemon|vitest (watch|dev)|cypress open|ng test(?!.*(--no-watch|--watch=false)))\b/;
const CALLS_SCRIPTS = /\b(npm|pnpm|yarn|bun|run-[sp]|npm-run-all2?|concurrently|turbo|lerna|nx)\s/;
const IN_WORKSPACES =
  /\s(-w|-ws|-r|-F|-C|--(workspaces?|recursive|filter|prefix|dir|cwd))\b|\b(turbo|lerna|nx|workspaces?)\s/;

export function managerName(folder: Folder, manifest: PackageJson): (typeof MANAGERS)[number] {
  return (
    MANAGERS.find((name) => manifest.packageManager.startsWith(`${name}@`)) ??
    MANAGERS.find((name) => folder.has(...LOCK_FILES[name])) ??
    (folder.has("pnpm-workspace.yaml") ? "pnpm" : "npm")
  );
}

/** Whether a script can serve as a check: it does something, ends by itself, and neither rewrites nor publishes. */
export function isFitScript(manifest: PackageJson, name: string, members: Member[] = []): boolean {
  const script = manifest.scripts.get(name);
  return script !== undefined && !PLACEHOLDER.test(script) && isHarmless(manifest, name, members);
}

function isHarmless(manifest: PackageJson, name: string, members: Member[]): boolean {
  const reached = new Set([name]);
  for (const each of reached) {
    const script = manifest.scripts.get(each);
    if (script === undefined) continue;
    if (script.search(UNFIT_FLAG) !== -1 || UNFIT_PROGRAM.test(script) || sideEffectOf(script)) return false;
    for (const hook of [`pre${each}`, `post${each}`]) {
      // Around a build, what is written and tidied is its own output.
      const isShipping = sideEffectOf(manifest.scripts.get(hook) ?? "") === "publishes or deploys";
      if (each !== "build" || isShipping) reached.add(hook);
    }
    for (const command of script.split(/[&|;]/).filter((text) => CALLS_SCRIPTS.test(text))) {
      const words = command.split(/[\s="']+/).map((word) => word.replace(/^(npm|pnpm|yarn):|^\.\//, ""));
      if (!IN_WORKSPACES.test(command)) for (const called of scriptsAmong(words, manifest)) reached.add(called);
      else if (!areHarmless(words, members)) return false;
    }
  }
  return true;
}

/** Of the scripts that a command runs in the workspaces that it names, or else in all. */
function areHarmless(words: string[], members: Member[]): boolean {
  const named = members.filter(({ folder, manifest }) => words.some((word) => [folder, manifest.name].includes(word)));
  return (named.length > 0 ? named : members).every(({ manifest }) =>
    scriptsAmong(words, manifest).every((name) => isHarmless(manifest, name, [])),
  );
}

function scriptsAmong(words: string[], { scripts }: PackageJson): string[] {
  return [...scripts.keys()].filter((name) => words.some((word) => word !== "*" && namesScript(word, name)));
}

/** A script is called by its name, by a glob as with `run-s`, or by a regular expression as with pnpm. */
export function namesScript(word: string, name: string): boolean {
  if (/^\/.+\/$/.test(word)) return orUndefined(() => new RegExp(word.slice(1, -1)).test(name)) ?? false;
  return word.includes("*") ? picomatch.isMatch(name, word) : word === name;
}

/** A one-command script without its hooks, and what makes it watch or rewrite. Undefined for any other script. */
export function asCheck(script: string): string | undefined {
  if (/[&|;]|^\w+=|^(npm|pnpm|yarn|npx|bun run|nodemon|cypress)\b/.test(script)) return undefined;
  const check = script
    .replace(UNFIT_FLAG, "")
    .replace(/^(prettier)(?!.* (--check|-c|-l)\b)/, "$1 --check")
    .replace(/^vitest (watch|dev)\b/, "vitest run")
    .replace(/^ng test\b/, "$& --watch=false");
  return PLACEHOLDER.test(check) || sideEffectOf(check) || CALLS_SCRIPTS.test(check) ? undefined : check;
}
