import fs from "node:fs";
import path from "node:path";
import { findFiles } from "./find-files.ts";

/** Notes the files that match a glob now. The function that it returns gives those that were written since. */
export function watchFiles(root: string, glob: string): () => string[] {
  const versions = (): Map<string, string> =>
    new Map(findFiles(root, glob).map((file) => [file, versionOf(path.resolve(root, file))]));
  const before = versions();
  return () => [...versions()].filter(([file, version]) => before.get(file) !== version).map(([file]) => file);
}

function versionOf(file: string): string {
  const stats = fs.existsSync(file) ? fs.statSync(file, { bigint: true }) : undefined;
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeNs} ${stats?.ctimeNs}`;
}
