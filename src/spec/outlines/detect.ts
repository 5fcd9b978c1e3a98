import type { Gates } from "../../config/schema.ts";
import type { Folder } from "../../project/folder.ts";
import { dependenciesOf } from "../../project/manifests.ts";
import type { RunnerName } from "./runners.ts";

const COMMANDS: [RunnerName, RegExp][] = [
  ["vitest", /\bvitest\b/],
  ["jest", /\bjest\b/],
  ["node:test", /\b(?:node|tsx)\b.* --test\b/],
  ["pytest", /\bpytest\b/],
  ["go", /\bgo test\b/],
];

/** The runner that the output file's name, the test command or the project's manifest points to. */
export function detectRunner(project: Folder, gates: Gates, output = ""): RunnerName | undefined {
  if (output.endsWith(".py")) return "pytest";
  if (output.endsWith(".go")) return "go";
  const manifest = project.packageJson();
  const libraries = dependenciesOf(manifest).filter((name) => /^(vitest|jest)$/.test(name));
  for (const clue of [gates.test, manifest?.scripts.get("test"), ...libraries]) {
    const found = COMMANDS.find(([, command]) => command.test(clue ?? ""));
    if (found) return found[0];
  }
  if (project.has("go.mod")) return "go";
  if (project.has("pyproject.toml", "setup.py", "pytest.ini", "requirements.txt", "conftest.py")) return "pytest";
  return manifest && "node:test";
}
