import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "../os/files.ts";
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";
import { stage } from "./status.ts";
import { setIndexEntries, type TreeEntry } from "./trees.ts";

/** One thing in the three commits of a merge. It is absent where a commit lacks it. */
export interface Versions<T> {
  base?: T;
  ours?: T;
  theirs?: T;
}

export interface Conflict extends Versions<TreeEntry> {
  path: string;
}

const STAGES: Record<string, keyof Versions<unknown>> = { 1: "base", 2: "ours", 3: "theirs" };
const SUBMODULE_MODE = "160000";
// A recorded resolution is nothing that ARC has checked, and an agent's must not be recorded.
const SETTINGS = ["-c", "rerere.enabled=false", "-c", "merge.conflictStyle=diff3"];

/** Merges a commit into the index and the files, and commits nothing. A conflict is staged as git wrote it. */
export async function startMerge(git: Git, commit: string): Promise<Conflict[]> {
  const fault = await git.attempt(...SETTINGS, "merge", "--no-ff", "--no-commit", "--no-squash", commit);
  const conflicts = new Map<string, Conflict>();
  for (const line of fault ? await git.list("ls-files", "--unmerged", "-z") : []) {
    const [, mode = "", id = "", number = "", file = ""] = /^(\d+) (\w+) (\d)\t(.*)$/s.exec(line) ?? [];
    conflicts.set(file, { path: file, ...conflicts.get(file), [STAGES[number] ?? "base"]: { mode, id } });
  }
  if (fault && conflicts.size === 0) throw fault;
  const all = [...conflicts.values()];
  const submodules = all.filter(isOfSubmodule).map((conflict) => conflict.path);
  const files = [...conflicts.keys()].filter((file) => !submodules.includes(file));
  await setIndexEntries(git, "HEAD", submodules);
  await stage(git, files);
  return all;
}

export function isOfSubmodule({ ours, theirs }: Conflict): boolean {
  return [ours, theirs].some((entry) => entry?.mode === SUBMODULE_MODE);
}

/** Gives the next `git commit` a second parent, even one that holds the first. */
export function setSecondParent({ gitDir }: Repository, commit: string): void {
  writeAtomically(path.join(gitDir, "MERGE_MODE"), "no-ff");
  writeAtomically(path.join(gitDir, "MERGE_HEAD"), `${commit}\n`);
}

/** Merges a text's versions. Where both changed the same lines, it may `keep` ours or both. Otherwise undefined, as for a binary file. */
export async function mergeText(
  { git, stateDir }: Repository,
  versions: Versions<Buffer | string>,
  keep?: "ours" | "union",
): Promise<Buffer | undefined> {
  const files = (["ours", "base", "theirs"] as const).map((side) => {
    const file = path.join(stateDir, `merge-${side}`);
    writeAtomically(file, versions[side] ?? "");
    return file;
  });
  const merged = await git
    .bytes("merge-file", "--stdout", ...(keep ? [`--${keep}`] : []), ...files)
    .catch(() => undefined);
  for (const file of files) fs.rmSync(file);
  return merged;
}
