import fs from "node:fs";
import path from "node:path";
import { Git } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import { listIgnored } from "../git/status.ts";
import { leftWorktrees } from "./worktrees.ts";

const MOST_LISTED = 15;
const NO_INPUT = /^\.arc\/|(^|\/)(__pycache__|\.pytest_cache|\.DS_Store)(\/|$)/;

/** What the working trees that stories were checked in have, and a clean checkout at `cleanRoot` lacks. What `output` names comes first. */
export async function differencesFrom(repository: Repository, cleanRoot: string, output: string): Promise<string[]> {
  const roots = [repository.root, ...(await leftWorktrees(repository))].filter((root) => root !== cleanRoot);
  const lacks = (file: string): boolean => !NO_INPUT.test(file) && !fs.existsSync(path.join(cleanRoot, file));
  const isNamed = (file: string): boolean => output.includes(path.posix.basename(file));
  const found = new Map<string, string>();
  for (const git of roots.map((root) => new Git(root))) {
    const [ignored, untracked, modes] = await Promise.all([
      listIgnored(git),
      git.list("ls-files", "-z", "--others", "--directory", "--exclude-standard"),
      git.list("-c", "core.fileMode=true", "diff", "--name-only", "-z"),
    ]);
    for (const file of untracked.filter(lacks)) found.set(file, "a folder without a file that git could hold");
    for (const file of modes) found.set(file, "its mode is not the committed one");
    for (const entry of ignored.filter((file) => !NO_INPUT.test(file))) {
      // A folder, such as that of the dependencies, may differ in a part, or have a part that the failure names.
      const parts = entry.endsWith("/") ? fs.readdirSync(path.join(git.root, entry)).map((name) => entry + name) : [];
      const files = lacks(entry) ? [...parts.filter(isNamed), entry] : parts.filter(lacks);
      for (const file of files) found.set(file, "git ignores it");
    }
  }
  const sorted = [...found].sort(([a], [b]) => Number(isNamed(b)) - Number(isNamed(a)));
  return sorted.slice(0, MOST_LISTED).map(([file, why]) => `${file} (${why})`);
}
