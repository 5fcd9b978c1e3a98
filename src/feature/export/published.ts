import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import { featureStateDir, type Repository } from "../../git/repository.ts";
import { readRecord, writeAtomically } from "../../os/files.ts";

const noteSchema = z.object({ feature: z.string(), branch: z.string() });

/** The export that `--pr` last published for a feature. Without it, the next `--pr` would push ARC's files after all. */
export function publishedExport(repository: Repository, feature: string): string | undefined {
  const note = readRecord(noteFile(repository), noteSchema);
  return note?.feature === feature ? note.branch : undefined;
}

/** Undefined says that the feature's own branch was published. */
export function notePublished(repository: Repository, feature: string, branch: string | undefined): void {
  if (branch === undefined) fs.rmSync(noteFile(repository), { force: true });
  else writeAtomically(noteFile(repository), JSON.stringify({ feature, branch }));
}

function noteFile(repository: Repository): string {
  return path.join(featureStateDir(repository), "published.json");
}
