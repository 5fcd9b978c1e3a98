import fs from "node:fs";
import path from "node:path";
import type * as z from "zod";
import { codeOf, orUndefined } from "../text/errors.ts";
import { parseJson } from "../text/json.ts";

export function readBytes(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export function readText(file: string): string | undefined {
  return readBytes(file)?.toString("utf8");
}

/** The paths of what a folder holds, in order; none, if it cannot be read. */
export function listFolder(folder: string): string[] {
  return (orUndefined(() => fs.readdirSync(folder)) ?? []).sort().map((name) => path.join(folder, name));
}

/** One of ARC's own records. Undefined when it is missing or damaged. */
export function readRecord<T>(file: string, schema: z.ZodType<T>): T | undefined {
  return parseJson(readText(file), schema);
}

/** Replaces a file in one step, so that a kill or a full disk leaves the old content. Keeps its mode and follows links. */
export function writeAtomically(file: string, content: string | Uint8Array): void {
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  const target = existing ? fs.realpathSync(file) : file;
  const temporary = `${target}.arc-tmp`;
  fs.mkdirSync(path.dirname(target), { recursive: true });
  try {
    fs.writeFileSync(temporary, content, { mode: existing?.mode });
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/** Rewrites a file that git can put back. It is not atomic, but spares the flush that file systems do for a replaced file. */
export function overwrite(file: string, content: string | Uint8Array): void {
  fs.writeFileSync(file, content, { flag: "r+" });
  fs.truncateSync(file, Buffer.byteLength(content));
}

/** A path as git writes it: relative to the root, with forward slashes. */
export function repositoryPath(root: string, file: string): string {
  return path.relative(root, path.resolve(root, file)).replaceAll(path.sep, "/");
}
