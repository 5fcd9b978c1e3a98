import type { Folder } from "../folder.ts";
import { DENO_TASKS, taskGates } from "../tasks.ts";
import type { Stack } from "./stack.ts";

const TEST_FILE = /(^|[/._])test\.[cm]?[jt]sx?$/;

export function detectDeno(folder: Folder): Stack | undefined {
  // Many a Node package has a deno.json only to be published for Deno too.
  if (!folder.has(...DENO_TASKS.files) || folder.packageJson()?.scripts.has("test")) return undefined;
  const tasks = taskGates(folder, DENO_TASKS);
  const settings = folder.read(...DENO_TASKS.files) ?? "";
  const hasTests = folder.files(3).some((file) => TEST_FILE.test(file));
  return {
    name: "Deno",
    sources: /\.[jt]sx?$/,
    runs: /\bdeno\b/,
    gates: {
      ...tasks,
      lint: tasks.lint ?? (/"lint"\s*:\s*\{/.test(settings) ? "deno lint" : undefined),
      test: tasks.test ?? (hasTests ? "deno test --allow-all" : undefined),
    },
    formatter: { name: "Deno", check: "deno fmt --check", runs: /\bdeno fmt\b/ },
    setup: folder.has("package.json") || /"nodeModulesDir"/.test(settings) ? "deno install --frozen" : undefined,
  };
}
