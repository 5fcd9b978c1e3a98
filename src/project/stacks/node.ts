import path from "node:path";
import picomatch from "picomatch";
import { shellWord } from "../../text/format.ts";
import type { Folder } from "../folder.ts";
import { dependenciesOf, type PackageJson, parsePackageJson } from "../manifests.ts";
import { nodeFormatter } from "../node/formatter.ts";
import { type PackageManager, packageManagerOf, toolLauncher } from "../node/package-managers.ts";
import { asCheck, CHECK_KINDS, type CheckKind, isFitScript, type Member, SCRIPT_NAMES } from "../package-scripts.ts";
import type { Stack } from "./stack.ts";

export function detectNode(folder: Folder): Stack | undefined {
  const manifest = folder.packageJson();
  if (!manifest) return undefined;
  const manager = packageManagerOf(folder, manifest);
  const members = workspaceMembers(folder, manager.workspaces);
  const gates: Stack["gates"] = {};
  for (const kind of CHECK_KINDS) {
    gates[kind] =
      ownScript(kind, manifest, members.length > 0 ? members : workspaceMembers(folder, ["*"]), manager) ??
      membersScript(kind, members, manager) ??
      scriptsTool(kind, manifest, manager);
  }
  if (!gates.test && manager.name === "bun" && folder.files(3).some((file) => /\.(test|spec)\.[jt]sx?$/.test(file))) {
    gates.test = "bun test";
  }
  const needsInstall = members.length + dependenciesOf(manifest).length > 0;
  return {
    name: `Node (${manager.name}${members.length > 0 ? " workspaces" : ""})`,
    sources: /\.([cm]?[jt]sx?|vue|svelte)$/,
    runs: /\b(node|npm|npx|pnpm|yarn|bunx?|tsc|jest|vitest|mocha)\b/,
    gates,
    formatter: nodeFormatter(folder, manifest, manager.name),
    setup: needsInstall || manager.locked ? manager.install : undefined,
  };
}

function ownScript(
  kind: CheckKind,
  manifest: PackageJson,
  members: Member[],
  manager: PackageManager,
): string | undefined {
  const name = SCRIPT_NAMES[kind].find((candidate) => isFitScript(manifest, candidate, members));
  if (!name) return undefined;
  // `bun test` is bun's own runner, not the script.
  return name === "test" && manager.name !== "bun" ? `${manager.name} test` : `${manager.name} run ${name}`;
}

function membersScript(kind: CheckKind, members: Member[], manager: PackageManager): string | undefined {
  // A build needs the output of those that it depends on.
  const ordered = kind === "build" ? dependenciesFirst(members) : members;
  for (const name of SCRIPT_NAMES[kind]) {
    const fit = ordered.filter(({ manifest }) => isFitScript(manifest, name));
    if (fit.length === 0) continue;
    const having = members.filter(({ manifest }) => manifest.scripts.has(name));
    const isInOrder = manager.followsDependencies || fit.every((member, index) => member === having[index]);
    const runAll = fit.length === having.length && isInOrder ? manager.runEverywhere?.(name) : undefined;
    return runAll ?? fit.map(({ folder }) => manager.runIn(shellWord(folder), name)).join(" && ");
  }
  return undefined;
}

function dependenciesFirst(members: Member[]): Member[] {
  const byName = new Map(members.map((member) => [member.manifest.name, member]));
  const seen = new Set<Member>();
  const visit = (member: Member | undefined): Member[] => {
    if (!member || seen.has(member)) return [];
    seen.add(member);
    return [...dependenciesOf(member.manifest).flatMap((name) => visit(byName.get(name))), member];
  };
  return members.flatMap(visit);
}

/** The tool that a watching or rewriting script runs, told to do neither. */
function scriptsTool(kind: CheckKind, { scripts }: PackageJson, manager: PackageManager): string | undefined {
  const check = SCRIPT_NAMES[kind].map((name) => asCheck(scripts.get(name) ?? "")).find(Boolean);
  return !check || /^(node|bun) /.test(check) ? check : `${toolLauncher(manager.name)} ${check}`;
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
