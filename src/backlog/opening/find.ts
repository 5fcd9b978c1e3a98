import fs from "node:fs";
import path from "node:path";
import { listFolder } from "../../os/files.ts";
import { DEFAULT_FEATURE, featurePaths, PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";

const NAMES = ["aes.json", "prd.json"];
const FOLDERS = [".ralph", "ralph", "tasks", "plans"];

/** The backlog in one of the usual places, relative to the root. */
export function findBacklog(root: string): string {
  const [only, ...others] = usualBacklogs(root);
  const named = namedFeatures(root);
  if (!only && named.length > 0)
    throw new ArcError(`Name the feature that you mean, with --feature. There are ${shortList(named, 10)}.`);
  if (!only) {
    throw new ArcError(
      `No backlog was found: there is no ${PATHS.backlog}, and no ${NAMES.join(" or ")} in the usual places.\n` +
        "Name your file, as in `arc run tasks.md`, or write a starter backlog with `arc init`.",
    );
  }
  if (others.length === 0) return only;
  const list = [only, ...others].map((file) => `  ${file}`).join("\n");
  throw new ArcError(`There are several backlogs:\n${list}\nName the one that you mean, as in \`arc run ${only}\`.`);
}

/** ARC's own backlog if there is one, else every other in the usual places. */
export function usualBacklogs(root: string): string[] {
  const exists = (file: string): boolean => fs.existsSync(path.join(root, file));
  if (exists(PATHS.backlog)) return [PATHS.backlog];
  const scripts = exists("scripts/") ? fs.readdirSync(path.join(root, "scripts")).sort() : [];
  const folders = [".", ...scripts.map((name) => `scripts/${name}`), ...FOLDERS];
  return folders.flatMap((folder) => NAMES.map((name) => path.posix.join(folder, name))).filter(exists);
}

/** The names of the features that have a backlog under `.arc/features/`. */
export function namedFeatures(root: string): string[] {
  return listFolder(path.join(root, PATHS.features))
    .map((folder) => path.basename(folder))
    .filter((name) => name !== DEFAULT_FEATURE && fs.existsSync(path.join(root, featurePaths(name).backlog)));
}
