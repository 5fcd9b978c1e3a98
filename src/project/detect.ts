import { CHECK_KINDS } from "./package-scripts.ts";
import { detectParts, type Part } from "./parts.ts";
import type { Formatter } from "./stacks/stack.ts";

const CODE =
  /\.([cm]?[jt]sx?|vue|svelte|py|go|rs|java|kts?|scala|groovy|clj|[cf]s|vb|[ch](pp|xx)?|cc|mm?|swift|rb|php|pl|lua|dart|exs?|erl|hs|ml|zig|nim|jl|r|sol|tf|sql|sh|bash|psm?1)$/i;
const MANIFEST =
  /(^|\/)(package\.json|package-lock\.json|npm-shrinkwrap\.json|pnpm-(lock|workspace)\.yaml|yarn\.lock|bun\.lockb?|pyproject\.toml|setup\.(py|cfg)|([\w-]*requirements[\w.-]*|requirements\/[\w.-]+)\.txt|Pipfile(\.lock)?|(uv|poetry|Cargo)\.lock|Cargo\.toml|go\.(mod|sum|work)|pom\.xml|(build|settings)\.gradle(\.kts)?|[^/]+\.([cf]s|vb)proj|Directory\.Packages\.props|Gemfile(\.lock)?|composer\.(json|lock)|[^/]+\.gemspec|mix\.(exs|lock)|deno\.(jsonc?|lock))$/;

/** The checks that the project has. A second stack's gates carry its name, as in `test-python`. */
export function detectGates(root: string): Record<string, string> {
  const parts = detectParts(root);
  const gates: Record<string, string> = {};
  for (const kind of CHECK_KINDS) {
    for (const part of parts) {
      const command = part.gates[kind];
      if (command) gates[kind in gates ? `${kind}-${part.label}` : kind] = command;
    }
  }
  return gates;
}

/** The formatters that the project plainly uses, each with its stack's folder and label. */
export function detectFormatters(root: string): (Formatter & Pick<Part, "label" | "folder">)[] {
  return detectParts(root).flatMap(({ formatter, label, folder }) =>
    formatter ? { ...formatter, label, folder } : [],
  );
}

/** The command that installs the dependencies in a fresh checkout. */
export function detectSetup(root: string): string | undefined {
  const steps = detectParts(root).flatMap(({ setup }) => setup ?? []);
  return (
    steps.map((step) => (steps.length > 1 && step.startsWith("cd ") ? `(${step})` : step)).join(" && ") || undefined
  );
}

/** The names of the project's toolchains, for people. */
export function detectStack(root: string): string[] {
  return [...new Set(detectParts(root).map(({ name }) => name))];
}

/** False for a repository that holds only documents, data, hidden folders and a story runner's own scripts. */
export function hasCode(paths: string[]): boolean {
  return paths.some((path) => CODE.test(path) && !/(^|\/)(\.|ralph[/.])|^docs?\//.test(path));
}

export function isDependencyManifest(path: string): boolean {
  return MANIFEST.test(path);
}
