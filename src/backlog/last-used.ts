import path from "node:path";
import { parse } from "jsonc-parser";
import * as z from "zod";
import type { Repository } from "../git/repository.ts";
import { readText, writeAtomically } from "../os/files.ts";

const lastUsedSchema = z.object({
  /** Where the backlog is saved, relative to the root. */
  path: z.string(),
  /** The absolute path of the file that was imported. */
  source: z.string().optional(),
  tag: z.string().optional(),
});

export type LastUsed = z.infer<typeof lastUsedSchema>;

/** Notes the backlog as the one that the last run used. */
export function rememberBacklog(repository: Repository, opened: LastUsed): void {
  writeAtomically(fileOf(repository), JSON.stringify(lastUsedSchema.parse(opened)));
}

/** A damaged note counts as none. */
export function recallBacklog(repository: Repository): LastUsed | undefined {
  return lastUsedSchema.safeParse(parse(readText(fileOf(repository)) ?? "")).data;
}

function fileOf({ stateDir }: Repository): string {
  return path.join(stateDir, "backlog.json");
}
