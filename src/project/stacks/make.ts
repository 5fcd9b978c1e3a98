import type { Folder } from "../folder.ts";
import { isFitTask } from "../tasks.ts";
import type { Stack } from "./stack.ts";

export function detectMake(folder: Folder): Stack | undefined {
  const rules = folder.makefile()?.rules;
  if (!rules) return undefined;
  const tasks = new Map(
    [...rules].map(([name, { prerequisites, recipe }]) => [
      name,
      [...prerequisites.map((each) => `make ${each}`), ...recipe].join("\n"),
    ]),
  );
  const gate = (...targets: string[]): string | undefined => {
    const target = targets.find((name) => isFitTask(tasks, name, /(?:\bmake|\$[({]MAKE[)}]) (\S+)/g));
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
