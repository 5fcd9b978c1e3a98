import fs from "node:fs";
import path from "node:path";
import { orUndefined } from "../../text/errors.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { groupBy } from "../guards/group-by.ts";

/** Python takes a file of the same size, written in the same second, for the one that it has compiled. */
export function dropPythonCache(root: string, files: readonly string[]): void {
  const sources = files.filter((file) => file.endsWith(".py"));
  for (const [folder, inside] of groupBy(sources, path.dirname)) {
    const cache = path.join(root, folder, "__pycache__");
    const names = new Set(inside.map((file) => path.parse(file).name));
    const isStale = (compiled: string): boolean =>
      [...compiled.matchAll(/\./g)].some(({ index }) => names.has(compiled.slice(0, index)));
    for (const compiled of (orUndefined(() => fs.readdirSync(cache)) ?? []).filter(isStale))
      fs.rmSync(path.join(cache, compiled), { force: true });
  }
}

/**
 * Notes when some sources were written. The result finds the ignored files that are named like one, and are newer.
 * A compiler leaves such output when its source is gone.
 */
export function watchOutputOf({ git, root }: Workspace, sources: readonly string[]): () => Promise<string[]> {
  const timeOf = (file: string): number => fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const stemOf = (file: string): string => path.posix.basename(file).replace(/\..*/s, "");
  const written = new Map(sources.map((file) => [stemOf(file), timeOf(file)]));
  const isOutput = (file: string): boolean =>
    stemOf(file) !== "" && timeOf(file) >= (written.get(stemOf(file)) ?? Number.POSITIVE_INFINITY);
  const list = [
    "ls-files",
    "-z",
    "--others",
    "--ignored",
    "--exclude-standard",
    "--",
    ":(exclude,glob)**/node_modules/**",
  ];
  return async () => (sources.length > 0 ? (await git.list(...list)).filter(isOutput) : []);
}

/** Does `work` while some ignored files go by another name. */
export async function withoutFiles<T>(root: string, files: readonly string[], work: () => Promise<T>): Promise<T> {
  const paths = files.map((file) => path.join(root, file));
  for (const file of paths) fs.renameSync(file, `${file}.arc-tmp`);
  try {
    return await work();
  } finally {
    for (const file of paths) if (fs.existsSync(`${file}.arc-tmp`)) fs.renameSync(`${file}.arc-tmp`, file);
  }
}
