import { shellWord } from "../text/format.ts";
import { Folder } from "./folder.ts";
import { CHECK_KINDS } from "./package-scripts.ts";
import { detectDotnet, detectGo, detectGradle, detectMaven, detectRust } from "./stacks/compiled.ts";
import { detectMake } from "./stacks/make.ts";
import { detectNode } from "./stacks/node.ts";
import { detectPython } from "./stacks/python.ts";
import type { Formatter, Stack } from "./stacks/stack.ts";

const LANGUAGES = [detectNode, detectPython, detectGo, detectRust, detectDotnet, detectMaven, detectGradle];
const NOT_A_PART = /^(docs?|examples?|samples?|fixtures|templates?|third_party|tests?|scripts)$/;

const CODE =
  /\.([cm]?[jt]sx?|vue|svelte|py|go|rs|java|kts?|scala|groovy|clj|[cf]s|vb|[ch](pp|xx)?|cc|mm?|swift|rb|php|pl|lua|dart|exs?|erl|hs|ml|zig|nim|jl|r|sol|tf|sql|sh|bash|psm?1)$/i;
const MANIFEST =
  /(^|\/)(package\.json|package-lock\.json|npm-shrinkwrap\.json|pnpm-(lock|workspace)\.yaml|yarn\.lock|bun\.lockb?|pyproject\.toml|setup\.(py|cfg)|([\w-]*requirements[\w.-]*|requirements\/[\w.-]+)\.txt|Pipfile(\.lock)?|(uv|poetry|Cargo)\.lock|Cargo\.toml|go\.(mod|sum|work)|pom\.xml|(build|settings)\.gradle(\.kts)?|[^/]+\.([cf]s|vb)proj|Directory\.Packages\.props|Gemfile(\.lock)?|composer\.(json|lock))$/;

/** A stack, with the word that tells its gates from another's. */
interface Part extends Stack {
  label: string;
  /** Relative to the root, which is "". */
  folder: string;
}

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

function detectParts(root: string): Part[] {
  const folder = new Folder(root);
  const own = partsOf(folder);
  if (own.some(({ gates }) => Object.values(gates).some(Boolean))) return own;
  // A repository such as `backend/` beside `frontend/` has nothing to run at its root.
  const below = folder.folders().filter((name) => !NOT_A_PART.test(name));
  return [...own, ...below.flatMap((name) => partsOf(folder.child(name)).map((part) => inFolder(name, part)))];
}

function partsOf(folder: Folder): Part[] {
  const stacks = LANGUAGES.flatMap((detect) => detect(folder) ?? []);
  // Beside a language's own test command, a Makefile mostly wraps the same tools.
  const make = stacks.some(({ gates }) => gates.test) ? undefined : detectMake(folder);
  if (make) {
    for (const kind of CHECK_KINDS) if (stacks.some(({ gates }) => gates[kind])) make.gates[kind] = undefined;
    stacks.push(make);
  }
  return stacks.map((stack) => ({ ...stack, folder: "", label: stack.name.replace(/^\.| .*/g, "").toLowerCase() }));
}

function inFolder(name: string, { gates, formatter, setup, label, ...part }: Part): Part {
  const enter = `cd ${shellWord(name)} && `;
  const there = (command: string | undefined): string | undefined => command && enter + command;
  return {
    ...part,
    label: `${name}-${label}`,
    gates: Object.fromEntries(CHECK_KINDS.map((kind) => [kind, there(gates[kind])])),
    folder: name,
    formatter: formatter && { ...formatter, check: enter + formatter.check },
    setup: there(setup),
  };
}
