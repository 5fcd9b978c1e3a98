import type { Folder } from "../folder.ts";
import { JUST_RECIPES, taskGates } from "../tasks.ts";
import type { Stack } from "./stack.ts";

export function detectJust(folder: Folder): Stack | undefined {
  if (!folder.has(...JUST_RECIPES.files)) return undefined;
  return { name: "just", gates: taskGates(folder, JUST_RECIPES) };
}
