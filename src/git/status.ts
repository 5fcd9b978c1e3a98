import fs from "node:fs";
import { join } from "node:path";
import type { Git } from "./git.ts";

export interface Status {
  /** Undefined before the first commit. */
  head: string | undefined;
  /** Undefined on a detached HEAD. */
  branch: string | undefined;
  staged: string[];
  /** Tracked files that differ from the index. */
  edited: string[];
  /** A repository inside this one is listed as its folder, with a slash at the end. */
  untracked: string[];
  /** Submodules that are edited or at another commit, with the commit that the index records. */
  submodules: { path: string; recorded: string; edited: boolean }[];
}

/** Under `core.safecrlf`, git would refuse a file for its line endings, and work could not even be saved. */
export const ANY_LINE_ENDINGS = ["-c", "core.safecrlf=false"];

const TRACKED =
  /^[1u] (?<staged>.)(?<unstaged>.) (?<submodule>\S+) (?:\d{6} )+(?:\w{40,} )*(?<recorded>\w{40,}) (?<path>.*)$/s;

export async function readStatus(git: Git): Promise<Status> {
  const entries = await git.list(
    "--no-optional-locks",
    "status",
    "--porcelain=v2",
    "-z",
    "--branch",
    "--no-ahead-behind",
    "--no-renames",
    "--untracked-files=all",
    "--ignore-submodules=none",
  );
  const header = (name: string, none: string): string | undefined => {
    const value = entries.find((entry) => entry.startsWith(`# branch.${name} `))?.split(" ")[2];
    return value === none ? undefined : value;
  };
  const status: Status = {
    head: header("oid", "(initial)"),
    branch: header("head", "(detached)"),
    staged: [],
    edited: [],
    untracked: [],
    submodules: [],
  };
  for (const entry of entries) {
    if (entry.startsWith("? ")) status.untracked.push(entry.slice(2));
    const { staged, unstaged, submodule = "", recorded = "", path } = TRACKED.exec(entry)?.groups ?? {};
    if (path === undefined) continue;
    if (staged !== ".") status.staged.push(path);
    if (unstaged === "M" && submodule.startsWith("S"))
      status.submodules.push({ path, recorded, edited: /[MU]/.test(submodule) });
    else if (unstaged !== ".") status.edited.push(path);
  }
  return status;
}

/** The files and folders that an ignore pattern matches. A folder has a slash at the end, and stands for all in it. */
export async function listIgnored(git: Git): Promise<string[]> {
  const entries = await git.list(
    "--no-optional-locks",
    "status",
    "--porcelain=v2",
    "-z",
    "--no-renames",
    "--ignored=matching",
    "--untracked-files=all",
  );
  return entries.filter((entry) => entry.startsWith("! ")).map((entry) => entry.slice(2));
}

/** Every path that is not as HEAD has it. */
export function uncommittedPaths({ staged, edited, untracked, submodules }: Status): string[] {
  return [...new Set([...staged, ...edited, ...untracked, ...submodules.map(({ path }) => path)])];
}

/** Edited files that `assume-unchanged` hides from the status, though a rollback overwrites them. */
export async function hiddenEdits(git: Git): Promise<string[]> {
  const hidden = (await git.list("ls-files", "-z", "-v", "--stage")).flatMap((entry) => {
    const [, blob, file] = /^h 100\d+ (\w+) 0\t([^\n"]*)$/.exec(entry) ?? [];
    return file && fs.existsSync(join(git.root, file)) ? [{ blob, file }] : [];
  });
  if (hidden.length === 0) return [];
  const paths = hidden.map(({ file }) => `${file}\n`).join("");
  const blobs = (await git.with({ input: paths }).run("hash-object", "--stdin-paths")).split("\n");
  return hidden.filter(({ blob }, index) => blob !== blobs[index]).map(({ file }) => file);
}

/** Makes the index hold these paths as they are on disk. Unlike `git add`, it takes them literally, ignored or not. */
export async function stage(git: Git, paths: readonly string[]): Promise<void> {
  if (paths.length > 0)
    await git
      .with({ input: `${paths.join("\0")}\0` })
      .run(...ANY_LINE_ENDINGS, "update-index", "--add", "--remove", "--replace", "-z", "--stdin");
}
