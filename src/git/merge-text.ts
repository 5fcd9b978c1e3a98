import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "../os/files.ts";
import type { Repository } from "./repository.ts";

/** A file with both sides' changes to `base`. Undefined where they conflict. */
export async function mergeText(
  { git, stateDir }: Repository,
  mine: Buffer,
  base: Buffer,
  theirs: Buffer,
): Promise<Buffer | undefined> {
  const files = [mine, base, theirs].map((bytes) => {
    const file = path.join(stateDir, `merge-${randomUUID()}`);
    writeAtomically(file, bytes);
    return file;
  });
  const merged = await git.bytes("merge-file", "--stdout", ...files).catch(() => undefined);
  for (const file of files) fs.rmSync(file);
  return merged;
}
