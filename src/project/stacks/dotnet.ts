import { shellWord } from "../../text/format.ts";
import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

export function detectDotnet(folder: Folder): Stack | undefined {
  const candidates = folder.files().filter((file) => /\.(slnx?|[cf]sproj|vbproj)$/.test(file));
  const chosen = candidates.find((file) => /\.slnx?$/.test(file)) ?? candidates[0];
  if (chosen === undefined) return undefined;
  // dotnet refuses to choose among several.
  const target = candidates.length > 1 ? ` ${shellWord(chosen)}` : "";
  return {
    name: ".NET",
    sources: /\.([cf]s|vb)$/,
    runs: /\b(dotnet|msbuild)\b/,
    gates: { build: `dotnet build${target}`, test: `dotnet test${target}` },
  };
}
