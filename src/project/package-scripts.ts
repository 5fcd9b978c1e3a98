import type { Folder } from "./folder.ts";
import type { PackageJson } from "./manifests.ts";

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

const MANAGERS = ["pnpm", "yarn", "bun", "npm"] as const;
const PLACEHOLDER = /no test specified|^\s*(echo\b[^&|;]*((&&|;)\s*exit \d)?|true|:|exit \d)?\s*$/;
const UNFIT_FLAG =
  / (--(watch|watchAll|fix|write|apply|apply-unsafe|ui)|(?<=\b(tsc|mocha|rollup)\b[^&|;]*)-w)(=true)?(?= |$)/g;
const UNFIT_PROGRAM =
  /\b(nodemon|vitest (watch|dev)|cypress open|ng test(?!.*(--no-watch|--watch=false))|(npm|pnpm|yarn) publish)\b/;

export function managerName(folder: Folder, manifest: PackageJson): (typeof MANAGERS)[number] {
  return (
    MANAGERS.find((name) => manifest.packageManager.startsWith(`${name}@`)) ??
    MANAGERS.find((name) => folder.has(...LOCK_FILES[name])) ??
    (folder.has("pnpm-workspace.yaml") ? "pnpm" : "npm")
  );
}

/** Whether a script can serve as a check: it does something, ends by itself, and rewrites no file. */
export function isFitScript(manifest: PackageJson, name: string, callers: string[] = []): boolean {
  const script = manifest.scripts.get(name);
  if (script === undefined) return false;
  if (script.search(UNFIT_FLAG) !== -1 || UNFIT_PROGRAM.test(script)) return false;
  if (callers.length === 0 && PLACEHOLDER.test(script)) return false;
  return [...script.matchAll(/\b(?:npm|pnpm|yarn|bun) (?:run )?([\w:.-]+)/g)]
    .map(([, called = ""]) => called)
    .filter((called) => manifest.scripts.has(called) && called !== name && !callers.includes(called))
    .every((called) => isFitScript(manifest, called, [...callers, name]));
}

/** A one-command script without what makes it watch or rewrite. Undefined for any other script. */
export function asCheck(script: string): string | undefined {
  if (/[&|;]|^\w+=|^(npm|pnpm|yarn|npx|bun run|nodemon|cypress)\b/.test(script)) return undefined;
  const check = script
    .replace(UNFIT_FLAG, "")
    .replace(/^vitest (watch|dev)\b/, "vitest run")
    .replace(/^ng test\b/, "$& --watch=false");
  return check === script ? undefined : check;
}
