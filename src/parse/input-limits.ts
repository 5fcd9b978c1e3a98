import fs from "node:fs";
import { ArcError, codeOf } from "../text/errors.ts";
import type { Source } from "./source.ts";

export const MAX_BYTES = 50 * 1024 * 1024;
export const MAX_DEPTH = 100;

/** Reads a file that the user named. One past the size limit is refused unread. */
export function readInput(file: string, displayPath: string = file): Buffer {
  try {
    checkSize(fs.statSync(file).size, displayPath);
    return fs.readFileSync(file);
  } catch (error) {
    const code = codeOf(error);
    if (code === "ENOENT" || code === "ENOTDIR") throw new ArcError(`${displayPath} does not exist. Check the path.`);
    if (code === "EISDIR") throw new ArcError(`${displayPath} is a folder. Name a file in it.`);
    if (code === "EACCES") throw new ArcError(`${displayPath} cannot be read. Check its permissions.`);
    throw error;
  }
}

export function checkSize(bytes: number, displayPath: string): void {
  if (bytes <= MAX_BYTES) return;
  throw new ArcError(
    `${displayPath} is past the size limit of ${MAX_BYTES / 2 ** 20} MB. Split it into smaller files.`,
  );
}

export function tooDeep(source: Source, offset: number): ArcError {
  return source.error(
    { offset, length: 1 },
    `This is past the limit of ${MAX_DEPTH} levels of nesting.`,
    "Flatten it.",
  );
}
