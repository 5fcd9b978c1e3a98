import path from "node:path";
import { loadConfig, parseConfig } from "../../config/load.ts";
import type { Config } from "../../config/schema.ts";
import type { Repository } from "../../git/repository.ts";
import { readBytes } from "../../os/files.ts";
import { PATHS } from "../../os/layout.ts";
import type { BranchCopy } from "./branch-copy.ts";
import { versionAtFork } from "./note.ts";

/** The config that a feature's next run goes by: its branch's, unless the checkout's has edits to take along. */
export async function loadFeatureConfig(repository: Repository, copy: BranchCopy | undefined): Promise<Config> {
  const { git, root } = repository;
  const onBranch = copy && (await git.readFile(copy.tip, PATHS.config));
  if (!copy || !onBranch) return loadConfig(root);
  const mine = readBytes(path.join(root, PATHS.config));
  const taken = copy.note.taken[PATHS.config];
  const unedited =
    taken === undefined
      ? [await git.readFile("HEAD", PATHS.config)]
      : [Buffer.from(taken, "base64"), await versionAtFork(repository, copy.note.branch, PATHS.config)];
  return !mine || unedited.some((version) => version?.equals(mine)) ? parseConfig(onBranch) : loadConfig(root);
}
