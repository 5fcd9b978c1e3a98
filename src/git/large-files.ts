import type { Git } from "./git.ts";

export const LARGE_FILE_BYTES = 10_000_000;
/** Options with which git's diff takes a large file for a binary one, and so does not load it. */
export const WITHOUT_LARGE_CONTENT = ["-c", `core.bigFileThreshold=${LARGE_FILE_BYTES}`];

interface LargeChange {
  path: string;
  /** Its modes and blob ids, before and after. */
  versions: string;
  /** In bytes, after the change. */
  size: number;
}

/** The changed files that are large before the change or after it. It reads none of them. */
export async function largeChanges(
  git: Git,
  from: string,
  to: string,
  pathspecs: readonly string[] = [],
): Promise<LargeChange[]> {
  const fields = await git.list("diff-tree", "-r", "-z", "--raw", from, to, "--", ...pathspecs);
  const changes = fields.flatMap((versions, index) => (index % 2 ? [] : [{ versions, path: fields[index + 1] ?? "" }]));
  if (changes.length === 0) return [];
  const input = changes.flatMap(({ versions }) => versions.split(" ").slice(2, 4)).join("\n");
  const lines = (await git.with({ input }).run("cat-file", "--batch-check=%(objectsize)")).split("\n");
  // The absent side of an addition is "missing", as is a submodule's commit.
  const sizes = lines.map((line) => Number(line) || 0);
  return changes.flatMap((change, index) => {
    const [oldSize = 0, size = 0] = sizes.slice(2 * index, 2 * index + 2);
    return Math.max(oldSize, size) > LARGE_FILE_BYTES ? [{ ...change, size }] : [];
  });
}
