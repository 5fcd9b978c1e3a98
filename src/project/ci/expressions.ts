import { isDeepStrictEqual } from "node:util";
import type { Job } from "./workflow-schema.ts";

interface Variant {
  script: string;
  folder: string;
}

const EXPRESSION = /\$\{\{\s*(.*?)\s*\}\}/gs;
const NO_CHANGE =
  /^(false|startsWith\(github\.ref, *'refs\/tags.*|github\.ref_type *== *'tag'|github\.event_name *== *'(release|schedule|workflow_dispatch)')$/;
const MOST_VARIANTS = 12;

/** Whether the `if` of a job or a step plainly keeps it from running on a change. */
export function excludesChanges(condition = ""): boolean {
  return condition
    .replace(EXPRESSION, "$1")
    .split("||")
    .every((choice) => choice.split("&&").some((part) => NO_CHANGE.test(part.trim())));
}

/** A step once for each value of the matrix that it uses. An expression that ARC cannot fill in becomes a variable. */
export function variantsOf(step: Variant, { strategy }: Job, env: Record<string, string>): Variant[] {
  const constants = new Map(Object.entries(env).map(([name, value]) => [`env.${name}`, value]));
  constants.set("github.workspace", ".");
  let variants = [filledIn(step, (inner) => constants.get(inner))];
  for (const [key, values] of Object.entries(strategy.matrix)) {
    if (!Array.isArray(values) || values.some((value) => typeof value === "object")) continue;
    variants = variants.flatMap((each) => {
      const withValue = (value: unknown): Variant =>
        filledIn(each, (inner) => (inner === `matrix.${key}` ? String(value) : undefined));
      return isDeepStrictEqual(withValue(""), each) ? each : values.map(withValue);
    });
    variants = variants.slice(0, MOST_VARIANTS);
  }
  return variants.map((each) => filledIn(each, (inner) => `$${/[\w.-]+/.exec(inner)?.[0] ?? "_"}`));
}

function filledIn({ script, folder }: Variant, valueFor: (inner: string) => string | undefined): Variant {
  const fill = (text: string): string => text.replace(EXPRESSION, (whole, inner: string) => valueFor(inner) ?? whole);
  return { script: fill(script), folder: fill(folder) };
}
