import type { Git } from "../../git/git.ts";
import type { SideChanges } from "./guards.ts";
import type { Merge } from "./merge.ts";

const MARKER = /^(<{7,} |>{7,} |\|{7,} |(<{7}|>{7}|\|{7})\r?$)/gm;
// It underlines headings too, so it counts only in a file that had a conflict.
const SEPARATOR = /^={7}\r?$/gm;

/** Those of some files in `tree` that have more conflict markers than the two sides account for. A test's fixture may have some. */
export async function filesWithMarkers(
  git: Git,
  tree: string,
  files: readonly string[],
  { conflicts, tip, upstream, fork }: Merge,
  sides: SideChanges,
): Promise<string[]> {
  const changed = [...sides.ours.files, ...sides.theirs.files];
  const found: string[] = [];
  for (const file of new Set(files)) {
    const patterns = conflicts.some(({ path }) => path === file) ? [MARKER, SEPARATOR] : [MARKER];
    const oldPath = changed.find(({ path }) => path === file)?.oldPath ?? file;
    const countIn = async (commit: string): Promise<number> => {
      const bytes = (await git.readFile(commit, file)) ?? (await git.readFile(commit, oldPath));
      const text = bytes?.toString("latin1") ?? "";
      return patterns.reduce((sum, pattern) => sum + (text.match(pattern)?.length ?? 0), 0);
    };
    const count = await countIn(tree);
    if (count > 0 && count > (await countIn(tip)) + (await countIn(upstream.commit)) - (await countIn(fork)))
      found.push(file);
  }
  return found;
}
