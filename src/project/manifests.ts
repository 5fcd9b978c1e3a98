import * as z from "zod";
import { parseJson } from "../text/json.ts";

const names = z.record(z.string(), z.string()).catch({});
const globs = z.array(z.string());

const packageSchema = z.looseObject({
  name: z.string().optional().catch(undefined),
  packageManager: z.string().catch(""),
  scripts: z
    .record(z.string(), z.unknown())
    .catch({})
    .transform(
      (scripts) =>
        new Map(Object.entries(scripts).filter((entry): entry is [string, string] => typeof entry[1] === "string")),
    ),
  workspaces: z.union([globs, z.object({ packages: globs }).transform(({ packages }) => packages)]).catch([]),
  dependencies: names,
  devDependencies: names,
});

export type PackageJson = z.output<typeof packageSchema>;

interface MakeRule {
  prerequisites: string[];
  recipe: string[];
}

export interface Makefile {
  rules: Map<string, MakeRule>;
  variables: Map<string, string>;
}

/** In the order in which make looks for them. */
export const MAKEFILES = ["GNUmakefile", "makefile", "Makefile"] as const;

/** Undefined for a missing or broken file: the package manager will say what is wrong with it. */
export function parsePackageJson(text: string | undefined): PackageJson | undefined {
  return parseJson(text?.replace(/^\uFEFF/, ""), packageSchema);
}

export function dependenciesOf(manifest: PackageJson | undefined): string[] {
  return Object.keys({ ...manifest?.dependencies, ...manifest?.devDependencies });
}

/** The plain rules and variables of a Makefile. Asking make itself would run its `$(shell …)` calls. */
export function parseMakefile(text: string): Makefile {
  const makefile: Makefile = { rules: new Map(), variables: new Map() };
  let current: MakeRule[] = [];
  for (const line of text.replace(/\\\r?\n\s*/g, " ").split(/\r?\n/)) {
    const variable = /^(?:export +|override +)?([\w.]+) *([:?+!]*)=(.*)/.exec(line);
    const rule = /^([^\s#:=][^#:=]*)::?([^;#]*)(?:;(.*))?/.exec(line);
    if (line.startsWith("\t")) {
      for (const { recipe } of current) recipe.push(line.trim());
    } else if (variable) {
      const [, name = "", kind, value = ""] = variable;
      const earlier = kind === "+" ? makefile.variables.get(name) : undefined;
      makefile.variables.set(name, `${earlier ?? ""} ${value.replace(/#.*/, "").trim()}`.trim());
    } else if (rule) {
      const [, targets = "", prerequisites = "", inline] = rule;
      current = wordsOf(targets).map((target) => {
        const earlier = makefile.rules.get(target)?.prerequisites ?? [];
        const found = { prerequisites: [...earlier, ...wordsOf(prerequisites)], recipe: inline ? [inline.trim()] : [] };
        makefile.rules.set(target, found);
        return found;
      });
    }
  }
  return makefile;
}

function wordsOf(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}
