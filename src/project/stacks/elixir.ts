import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

export function detectElixir(folder: Folder): Stack | undefined {
  const manifest = folder.read("mix.exs");
  if (manifest === undefined) return undefined;
  const hasCredo = folder.has(".credo.exs") && /\{\s*:credo\b/.test(manifest);
  const formatter = { name: "mix", check: "mix format --check-formatted", runs: /\bmix format\b/ };
  return {
    name: "Elixir",
    sources: /\.ex$/,
    runs: /\bmix\b/,
    gates: {
      build: "mix compile",
      lint: hasCredo ? "mix credo" : undefined,
      test: "mix test",
    },
    formatter: folder.has(".formatter.exs") ? formatter : undefined,
    setup: folder.has("mix.lock") ? "mix deps.get" : undefined,
  };
}
