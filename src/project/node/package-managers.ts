import { parseDocument } from "yaml";
import * as z from "zod";
import type { Folder } from "../folder.ts";
import type { PackageJson } from "../manifests.ts";
import { LOCK_FILES, managerName } from "../package-scripts.ts";

/** How one of Node's package managers is told to do each thing. */
export interface PackageManager {
  name: string;
  locked: boolean;
  workspaces: string[];
  install: string;
  runIn(folder: string, script: string): string;
  /** Runs a script in each workspace that has it. */
  runEverywhere?(script: string): string;
  /** Whether `runEverywhere` takes a workspace after those that it depends on. */
  followsDependencies: boolean;
}

const pnpmWorkspaceSchema = z.object({ packages: z.array(z.string()) });

export function packageManagerOf(folder: Folder, manifest: PackageJson): PackageManager {
  const name = managerName(folder, manifest);
  const locked = folder.has(...LOCK_FILES[name]);
  const common = { name, locked, workspaces: manifest.workspaces, followsDependencies: name !== "npm" };
  const frozenInstall = `${name} install ${locked ? "--frozen-lockfile" : "--no-lockfile"}`;
  switch (name) {
    case "npm":
      return {
        ...common,
        install: locked ? "npm ci" : "npm install --no-package-lock",
        runIn: (member, script) => `npm run ${script} --workspace ${member}`,
        runEverywhere: (script) => `npm run ${script} --workspaces --if-present`,
      };
    case "pnpm":
      return {
        ...common,
        workspaces: pnpmWorkspaces(folder),
        install: frozenInstall,
        runIn: (member, script) => `pnpm --dir ${member} run ${script}`,
        runEverywhere: (script) => `pnpm --recursive --if-present run ${script}`,
      };
    case "bun":
      return {
        ...common,
        install: `bun install ${locked ? "--frozen-lockfile" : "--no-save"}`,
        runIn: (member, script) => `bun run --cwd ${member} ${script}`,
        runEverywhere: (script) => `bun run --filter '*' ${script}`,
      };
    case "yarn": {
      const modern = folder.has(".yarnrc.yml") || /^yarn@(?!1\.)/.test(manifest.packageManager);
      return {
        ...common,
        install: modern ? "yarn install --immutable" : frozenInstall,
        runIn: (member, script) => `yarn --cwd ${member} run ${script}`,
        // Yarn 1's `workspaces run` fails at a workspace without the script.
        runEverywhere: modern ? (script) => `yarn workspaces foreach --all --topological run ${script}` : undefined,
      };
    }
  }
}

/** What goes before an installed tool to run it, and downloads none. */
export function toolLauncher(manager: string, isAlsoScript = false): string {
  if (manager === "pnpm") return "pnpm exec";
  // `yarn run` and `bun run` would prefer a script of the same name.
  return manager === "npm" || isAlsoScript ? "npx --no-install" : `${manager} run`;
}

function pnpmWorkspaces(folder: Folder): string[] {
  const document = parseDocument(folder.read("pnpm-workspace.yaml") ?? "");
  return document.errors.length > 0 ? [] : (pnpmWorkspaceSchema.safeParse(document.toJS()).data?.packages ?? []);
}
