import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

const OTHERS = [
  { name: "Swift", manifest: "Package.swift", sources: /\.swift$/, runs: /\b(swift|xcodebuild)\b/ },
  { name: "Dart", manifest: "pubspec.yaml", sources: /\.dart$/, runs: /\b(dart|flutter)\b/ },
  { name: "Zig", manifest: "build.zig", sources: /\.zig$/, runs: /\bzig\b/ },
  { name: "Scala", manifest: "build.sbt", sources: /\.scala$/, runs: /\bsbt\b/ },
  { name: "Haskell", manifest: "stack.yaml", sources: /\.hs$/, runs: /\b(stack|cabal)\b/ },
];

/** A stack that ARC has no gates for, and knows only so that it can say when none checks it. */
export function detectOther(folder: Folder): Stack | undefined {
  const other = OTHERS.find(({ manifest }) => folder.has(manifest));
  return other && { name: other.name, sources: other.sources, runs: other.runs, gates: {} };
}
