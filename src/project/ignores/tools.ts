import { parse } from "jsonc-parser";
import { isSeq, parseDocument } from "yaml";
import * as z from "zod";
import { readWorkflows } from "../ci/workflows.ts";
import type { Folder } from "../folder.ts";
import { dependenciesOf } from "../manifests.ts";
import { addToJsonList } from "./json-list.ts";

/** A formatter or a linter that reads every file of the tree, and the list of paths that it leaves out. */
export interface IgnoreList {
  tool: string;
  /** Where the list may be. The first is made when there is none. */
  files: string[];
  /** Matches a dependency, a script, a hook, a step of CI or a settings file that shows the tool to be in use. */
  sign: RegExp;
  /** A file at the root would override the settings in the folders below, or clash with them. */
  isSettings?: boolean;
  /** Undefined when the file cannot take the paths. */
  add(text: string, paths: string[], project: Folder, file: string): string | undefined;
}

const layoutSchema = z
  .object({ indentStyle: z.string(), indentWidth: z.int().min(0).max(24), lineWidth: z.number() })
  .partial()
  .catch({});
const listSchema = z.array(z.unknown()).optional().catch(undefined);
const biomeSchema = z
  .object({
    $schema: z.string().catch(""),
    extends: z.unknown().optional(),
    formatter: layoutSchema,
    files: z.object({ includes: listSchema, include: listSchema, ignore: listSchema }).partial().catch({}),
  })
  .catch({ $schema: "", formatter: {}, files: {} });

export const IGNORE_LISTS: IgnoreList[] = [
  { tool: "Prettier", files: [".prettierignore"], sign: /\b(prettier|prettierrc|oxfmt)\b/, add: addLines },
  { tool: "Biome", files: ["biome.json", "biome.jsonc"], sign: /\bbiome\b/, isSettings: true, add: addToBiome },
  { tool: "markdownlint", files: [".markdownlintignore"], sign: /\bmarkdownlint(-cli)?(?![\w.-])/, add: addLines },
  {
    tool: "markdownlint-cli2",
    files: ["jsonc", "yaml", "cjs", "mjs"].map((ending) => `.markdownlint-cli2.${ending}`),
    sign: /\bmarkdownlint-cli2\b/,
    add: addToMarkdownlint,
  },
  {
    tool: "Deno",
    files: ["deno.json", "deno.jsonc"],
    sign: /^deno\.jsonc?$/m,
    add: (text, paths) => addToJsonList(text || "{}\n", ["fmt", "exclude"], paths, styleOf(text)),
  },
  {
    tool: "dprint",
    files: ["dprint.json", "dprint.jsonc", ".dprint.json", ".dprint.jsonc"],
    sign: /^\.?dprint\.jsonc?$/m,
    add: (text, paths) => addToJsonList(text || "{}\n", ["excludes"], paths, styleOf(text)),
  },
];

/** The texts in which a `sign` is looked for. */
export function signsIn(project: Folder): string {
  const manifest = project.packageJson();
  return [
    ...project.files(),
    ...Object.keys(manifest ?? {}),
    ...dependenciesOf(manifest),
    ...(manifest?.scripts.values() ?? []),
    ...readWorkflows(project).steps.map(({ script, action }) => action ?? script),
    project.read(".pre-commit-config.yaml"),
    ...[...(project.makefile()?.rules.values() ?? [])].flatMap(({ recipe }) => recipe),
  ].join("\n");
}

function addLines(text: string, paths: string[]): string {
  return `${text}${text === "" || text.endsWith("\n") ? "" : "\n"}${paths.join("\n")}\n`;
}

function addToBiome(text: string, paths: string[], project: Folder): string | undefined {
  const { $schema, files, formatter, extends: base } = biomeSchema.parse(parse(text));
  const manifest = project.packageJson();
  const range = { ...manifest?.dependencies, ...manifest?.devDependencies }["@biomejs/biome"] ?? "";
  const indent = formatter.indentStyle === "space" ? " ".repeat(formatter.indentWidth ?? 2) : "\t";
  const add = (keys: string[], items: unknown[]): string | undefined =>
    addToJsonList(text || "{}\n", keys, items, styleOf(text, indent, formatter.lineWidth));
  const names = paths.map((path) => path.replace(/\/$/, ""));
  const isFirstVersion = /^[~^=]?1\./.test(range) || $schema.includes("/1.") || files.ignore || files.include;
  if (isFirstVersion && !files.includes) return add(["files", "ignore"], names);
  const negated = names.map((name) => `!${name}`);
  if (files.includes || !base) return add(["files", "includes"], files.includes ? negated : ["**", ...negated]);
  // Here "**" would bring back what the extended settings leave out, and without it nothing might be checked.
  const includes = paths.map((path) => path.replace(/\/$/, "/**"));
  return add(["overrides"], [{ includes, formatter: { enabled: false } }]);
}

function addToMarkdownlint(text: string, paths: string[], project: Folder, file: string): string | undefined {
  const globs = paths.map((path) => path.replace(/\/$/, "/**"));
  // A new file would hide the settings in package.json.
  if (!text && "markdownlint-cli2" in (project.packageJson() ?? {})) return undefined;
  if (file.endsWith(".jsonc")) {
    const style = styleOf(text || (project.read("package.json") ?? ""));
    return addToJsonList(text || "{}\n", ["ignores"], globs, style);
  }
  const document = parseDocument(text);
  if (!file.endsWith(".yaml") || document.errors.length > 0) return undefined;
  if (!document.has("ignores")) return addLines(text, ["ignores:", ...globs.map((glob) => `  - ${glob}`)]);
  if (!isSeq(document.get("ignores"))) return undefined;
  for (const glob of globs) document.addIn(["ignores"], glob);
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

function styleOf(text: string, usualIndent = "  ", width = 80): { indent: string; width: number } {
  return { indent: /^[ \t]+(?=")/m.exec(text)?.[0] ?? usualIndent, width };
}
