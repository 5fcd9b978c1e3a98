import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

export function detectMake(folder: Folder): Stack | undefined {
  const rules = folder.makefile()?.rules;
  if (!rules) return undefined;
  const gate = (...targets: string[]): string | undefined => {
    const target = targets.find((name) => {
      const rule = rules.get(name);
      return rule && !rule.recipe.some((line) => /--(watch|fix|write)\b/.test(line));
    });
    return target && `make ${target}`;
  };
  return {
    name: "Make",
    gates: {
      build: gate("build", "all"),
      typecheck: gate("typecheck", "type-check"),
      lint: gate("lint"),
      test: gate("test", "tests", "check"),
    },
  };
}
