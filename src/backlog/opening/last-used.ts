import path from "node:path";
import { parse } from "jsonc-parser";
import * as z from "zod";
import { featureStateDir, type Repository } from "../../git/repository.ts";
import { readText, writeAtomically } from "../../os/files.ts";
import { featureOfPath } from "../../os/layout.ts";

const lastUsedSchema = z.object({
  /** Where the backlog is saved, relative to the root. */
  path: z.string(),
  /** The absolute path of the file that was imported. */
  source: z.string().optional(),
  tag: z.string().optional(),
  /** The feature that the import replaced on its own branch, and that the checkout still has at `path`. */
  replaced: z.string().optional(),
});

export type LastUsed = z.infer<typeof lastUsedSchema>;

/** Notes the backlog as the one that the last run used, of its feature and of all. */
export function rememberBacklog(repository: Repository, opened: LastUsed): void {
  const json = JSON.stringify(lastUsedSchema.parse(opened));
  for (const folder of [featureStateDir(repository), repository.stateDir]) writeAtomically(fileIn(folder), json);
}

/** The one that the selected feature last used. */
export function recallBacklog(repository: Repository): LastUsed | undefined {
  return [repository.stateDir, featureStateDir(repository)]
    .map(read)
    .find((last) => last && featureOfPath(last.path) === repository.feature);
}

/** The name of the feature that ran last. */
export function recallFeature({ stateDir }: Repository): string | undefined {
  const last = read(stateDir);
  return last && featureOfPath(last.path);
}

/** A damaged note counts as none. */
function read(folder: string): LastUsed | undefined {
  return lastUsedSchema.safeParse(parse(readText(fileIn(folder)) ?? "")).data;
}

function fileIn(folder: string): string {
  return path.join(folder, "backlog.json");
}
