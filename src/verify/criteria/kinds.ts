import type { Gates } from "../../config/schema.ts";
import type { Folder } from "../../project/folder.ts";
import { isFitScript, managerName, SCRIPT_NAMES } from "../../project/package-scripts.ts";

interface Kind {
  /** How a sentence calls it. */
  phrase: RegExp;
  gate: RegExp;
  scripts: string[];
}

const QUANTIFIERS = /^(?:(?:all|the|existing|remaining|other|full|whole|entire) )+/;
const KINDS: Kind[] = [
  { phrase: /^(unit )?(tests?|test suites?)$/, gate: /^(unit|tests?)([-:_]|$)/, scripts: SCRIPT_NAMES.test },
  {
    phrase: /^(types|type(script)?[ -]?check(s|ing|er)?)$/,
    gate: /^(types|type-?check|tsc|mypy)([-:_]|$)/,
    scripts: SCRIPT_NAMES.typecheck,
  },
  { phrase: /^lint(ing|ers?)?( checks?)?$/, gate: /^lint([-:_]|$)/, scripts: SCRIPT_NAMES.lint },
  { phrase: /^(build|compilation)( check)?$/, gate: /^(build|compile)([-:_]|$)/, scripts: SCRIPT_NAMES.build },
  { phrase: /^integration tests?$/, gate: /integration/, scripts: ["test:integration", "test-integration"] },
  { phrase: /^(e2e|end-to-end) tests?$/, gate: /e2e/, scripts: ["test:e2e", "test-e2e", "e2e"] },
];

/**
 * What proves a phrase such as "Typecheck" or "All tests": the gates of that kind, else the command that runs the
 * repository's script of that name. Undefined when the phrase is no such kind.
 */
export function checksOfKind(
  phrase: string,
  gates: Gates,
  project: Folder,
): { gates: string[]; script?: string[] } | undefined {
  const words = phrase.toLowerCase().replace(QUANTIFIERS, "");
  const kind = KINDS.find((candidate) => candidate.phrase.test(words));
  if (!kind) return undefined;
  const named = Object.keys(gates).filter((name) => kind.gate.test(name.toLowerCase()));
  return named.length > 0 ? { gates: named } : { gates: [], script: scriptCommand(kind.scripts, project) };
}

function scriptCommand(names: string[], project: Folder): string[] | undefined {
  const manifest = project.packageJson();
  const script = manifest && names.find((name) => isFitScript(manifest, name));
  if (script) return [managerName(project, manifest), "run", script];
  const rules = project.makefile()?.rules;
  const target = names.find((name) => rules?.has(name));
  return target ? ["make", target] : undefined;
}
