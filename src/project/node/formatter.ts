import { MANUALS, PATHS } from "../../os/layout.ts";
import type { Folder } from "../folder.ts";
import { dependenciesOf, type PackageJson } from "../manifests.ts";
import type { Formatter } from "../stacks/stack.ts";
import { toolLauncher } from "./package-managers.ts";

type Tool = "prettier" | "biome";

const FORMAT_SCRIPT = /^((check|lint|test)[:-])?(format|fmt|prettier)([:-](check|write|fix|ci))?$/;
const ONE_FORMATTER = /^(?:npx )?(prettier|biome(?= format))(?: format)?( [^&|;<>()$`\n]*)?$/;
const MODE_FLAG = / (--(check|list-different|write|fix|cache)|-[clw]|--cache-(location|strategy)[= ]\S+)(?= |$)/g;

/** Prettier or Biome, on the paths of the project's own format script if it has one. */
export function nodeFormatter(folder: Folder, manifest: PackageJson, manager: string): Formatter | undefined {
  const script = [...manifest.scripts]
    .map(([name, text]) => (FORMAT_SCRIPT.test(name) ? ONE_FORMATTER.exec(text) : null))
    .find((match) => match !== null);
  const tool = (script?.[1] as Tool | undefined) ?? configuredTool(folder, manifest);
  if (!tool) return undefined;
  const given = script?.[2]?.replace(MODE_FLAG, "") ?? "";
  const args = (/ [^-\s]/.test(given) ? given : `${given} .`).trim();
  const start = `${toolLauncher(manager, manifest.scripts.has(tool))} ${tool}`;
  const isInstalled = `test -e node_modules/.bin/${tool} || test -e .pnp.cjs`;
  if (tool === "biome")
    return { name: "Biome", check: `${start} format ${args}`, runs: /\bbiome (check|ci|format)\b/, isInstalled };
  // With an ignore file of its own, the script does not read the one in which `arc init` names ARC's files.
  const seesOwnFiles = folder.has(".git") && args.includes("--ignore-path") && !args.includes(".prettierignore");
  const check = `${start} --check ${args}${seesOwnFiles ? ` '!${PATHS.folder}' '!${MANUALS[0]}'` : ""}`;
  const isInEslint = dependenciesOf(manifest).includes("eslint-plugin-prettier");
  return { name: "Prettier", check, runs: isInEslint ? /\b(prettier|eslint)\b/ : /\bprettier\b/, isInstalled };
}

function configuredTool(folder: Folder, manifest: PackageJson): Tool | undefined {
  const hasPrettierSettings = folder.files().some((file) => /^(\.prettierrc|prettier\.config\.)/.test(file));
  if (hasPrettierSettings || "prettier" in manifest) return "prettier";
  const dependencies = dependenciesOf(manifest);
  const biome = folder.read("biome.json", "biome.jsonc");
  // The file may have comments, and a language's own `formatter` lies deeper than this one.
  const onlyLints = /^( {2}|\t|\{\s*)"formatter":\s*\{[^{}]*"enabled":\s*false/m.test(biome ?? "");
  if (!onlyLints && (biome !== undefined || dependencies.includes("@biomejs/biome"))) return "biome";
  return dependencies.includes("prettier") ? "prettier" : undefined;
}
