import path from "node:path";
import picomatch from "picomatch";
import type { Folder } from "../../system/folder.ts";
import { type PackageJson, parsePackageJson } from "../../system/manifests.ts";
import { shellWord } from "../../system/text.ts";
import { type PackageManager, packageManagerOf } from "./package-managers.ts";
import { GATE_KINDS, type GateKind, type Stack } from "./stack.ts";

const SCRIPT_NAMES: Record<GateKind, string[]> = {
  build: ["build"],
  typecheck: ["typecheck", "type-check", "check-types", "check:types", "types:check"],
  lint: ["lint", "lint:check", "lint:ci"],
  test: ["test", "test:ci", "test:run", "test:unit"],
};

const PLACEHOLDER = /no test specified|^\s*(echo\b[^&|;]*((&&|;)\s*exit \d)?|true|:|exit \d)?\s*$/;
// A gate must end by itself, and must leave the files as they are.
const UNFIT_FLAG = / (--(watch|watchAll|fix|write|apply|apply-unsafe|ui)|(?<=\b(tsc|mocha|rollup)\b[^&|;]*)-w)(?= |$)/g;
const WATCHER = /\b(nodemon|vitest (watch|dev)|cypress open|ng test(?!.*(--no-watch|--watch=false)))\b/;

interface Member {
  folder: string;
  manifest: PackageJson;
}

export function detectNode(folder: Folder): Stack | undefined {
  const manifest = parsePackageJson(folder.read("package.json"));
  if (!manifest) return undefined;
  const manager = packageManagerOf(folder, manifest);
  const members = workspaceMembers(folder, manager.workspaces);
  const gates: Stack["gates"] = {};
  for (const kind of GATE_KINDS) {
    gates[kind] =
      ownScript(kind, manifest, manager) ??
      membersScript(kind, members, manager) ??
      tamedScript(kind, manifest, manager);
  }
  if (!gates.test && manager.name === "bun" && folder.files(3).some((file) => /\.(test|spec)\.[jt]sx?$/.test(file))) {
    gates.test = "bun test";
  }
  const needsInstall =
    members.length + Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).length > 0;
  return {
    name: `Node (${manager.name}${members.length > 0 ? " workspaces" : ""})`,
    gates,
    setup: needsInstall || manager.locked ? manager.install : undefined,
  };
}

function ownScript(kind: GateKind, manifest: PackageJson, manager: PackageManager): string | undefined {
  const name = SCRIPT_NAMES[kind].find((candidate) => isFit(manifest, candidate));
  if (!name) return undefined;
  // `bun test` is bun's own runner, not the script.
  return name === "test" && manager.name !== "bun" ? `${manager.name} test` : `${manager.name} run ${name}`;
}

function membersScript(kind: GateKind, members: Member[], manager: PackageManager): string | undefined {
  for (const name of SCRIPT_NAMES[kind]) {
    const fit = members.filter(({ manifest }) => isFit(manifest, name));
    if (fit.length === 0) continue;
    const having = members.filter(({ manifest }) => manifest.scripts.has(name));
    const runAll = fit.length === having.length ? manager.runEverywhere?.(name) : undefined;
    return runAll ?? fit.map(({ folder }) => manager.runIn(shellWord(folder), name)).join(" && ");
  }
  return undefined;
}

/** The tool of a one-command script, without the flag that makes it watch or rewrite. */
function tamedScript(kind: GateKind, { scripts }: PackageJson, manager: PackageManager): string | undefined {
  const script = SCRIPT_NAMES[kind].map((name) => scripts.get(name)).find((text) => text && !PLACEHOLDER.test(text));
  if (!script || /[&|;]|^\w+=|^(npm|pnpm|yarn|npx|bun run|nodemon|cypress)\b/.test(script)) return undefined;
  const tamed = script
    .replace(UNFIT_FLAG, "")
    .replace(/^vitest (watch|dev)\b/, "vitest run")
    .replace(/^ng test\b/, "$& --watch=false");
  if (tamed === script) return undefined;
  return /^(node|bun) /.test(tamed) ? tamed : `${manager.exec} ${tamed}`;
}

function isFit(manifest: PackageJson, name: string, callers: string[] = []): boolean {
  const script = manifest.scripts.get(name);
  if (script === undefined) return false;
  if (script.search(UNFIT_FLAG) !== -1 || WATCHER.test(script)) return false;
  if (callers.length === 0 && PLACEHOLDER.test(script)) return false;
  return [...script.matchAll(/\b(?:npm|pnpm|yarn|bun) (?:run )?([\w:.-]+)/g)]
    .map(([, called = ""]) => called)
    .filter((called) => manifest.scripts.has(called) && called !== name && !callers.includes(called))
    .every((called) => isFit(manifest, called, [...callers, name]));
}

function workspaceMembers(root: Folder, globs: string[]): Member[] {
  const patterns = globs.map((glob) => glob.replace(/^(!?)\.\//, "$1").replace(/\/$/, ""));
  const wanted = patterns.filter((pattern) => pattern && !pattern.startsWith("!"));
  if (wanted.length === 0) return [];
  const ignore = patterns.filter((pattern) => pattern.startsWith("!")).map((pattern) => pattern.slice(1));
  const isMember = picomatch(wanted, { ignore });
  return root
    .files(3)
    .filter((file) => file.endsWith("/package.json") && isMember(path.posix.dirname(file)))
    .flatMap((file) => {
      const manifest = parsePackageJson(root.read(file));
      return manifest ? [{ folder: path.posix.dirname(file), manifest }] : [];
    });
}
