import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import { listIgnored, readStatus } from "../git/status.ts";
import { isAnotherFeatures } from "../os/layout.ts";

export type PathTest = (file: string) => boolean;

/**
 * Notes the files that a workspace must never capture. They are those that git ignores now,
 * since a change to `.gitignore` must not hand private files to a commit, or to a rollback.
 * So are another feature's new files, which the user may write at any time.
 * With `holdsUsersWork`, they are also edited submodules and nested repositories.
 */
export async function findUntouchable({ git, feature }: Repository, holdsUsersWork: boolean): Promise<PathTest> {
  const [ignored, status] = await Promise.all([listIgnored(git), holdsUsersWork ? readStatus(git) : undefined]);
  const nested = status?.untracked.filter((file) => file.endsWith("/")) ?? [];
  const exact = new Set([...ignored, ...nested, ...(status?.submodules.map((submodule) => submodule.path) ?? [])]);
  const folders = ignored.filter((entry) => entry.endsWith("/"));
  const now = Date.now();
  // What is written later into a folder that is no longer ignored is a story's work.
  const isOld = (file: string): boolean =>
    (fs.lstatSync(path.join(git.root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0) <= now;
  return (file) =>
    exact.has(file) ||
    isAnotherFeatures(file, feature) ||
    (folders.some((folder) => file.startsWith(folder)) && isOld(file));
}
