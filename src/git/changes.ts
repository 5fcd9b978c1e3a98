import type { Git } from "./git.ts";

export interface FileChange {
  status: "added" | "modified" | "deleted" | "renamed";
  /** For a deletion, the path that is gone. */
  path: string;
  /** Differs from `path` only for a rename. */
  oldPath: string;
  /** The lines that the change adds. Empty for a binary file. */
  addedLines: string[];
}

/** The difference between two trees. */
export interface Changes {
  files: FileChange[];
  before(path: string): Promise<string | undefined>;
  after(path: string): Promise<string | undefined>;
  /** Whether a file or a folder is there after the change. */
  remains(path: string): Promise<boolean>;
}

const STATUS: Record<string, FileChange["status"]> = { A: "added", D: "deleted", R: "renamed" };

/** Compares two commits or trees with one call of git. */
export async function readChanges(git: Git, before: string, after: string): Promise<Changes> {
  const output = await git.raw("diff-tree", "-r", "-M", "-z", "--raw", "-p", "-U0", "--no-color", before, after);
  const listEnd = output.indexOf("\0\0");
  const fields = output.slice(0, Math.max(listEnd, 0)).split("\0");
  const patches = output.slice(listEnd + 2).split("\ndiff --git ");
  const files: FileChange[] = [];
  const blobs = { before: new Map<string, string>(), after: new Map<string, string>() };
  for (let field = 0, patch = 0; field + 1 < fields.length; patch++) {
    const [oldMode, mode, oldId = "", id = "", [letter = "M"] = ""] = fields[field++]?.slice(1).split(" ") ?? [];
    const oldPath = fields[field++] ?? "";
    const path = letter === "R" ? (fields[field++] ?? "") : oldPath;
    if (isBlob(oldMode)) blobs.before.set(oldPath, oldId);
    if (isBlob(mode)) blobs.after.set(path, id);
    // A change of type, such as a file that became a link, is printed as a deletion and an addition.
    if (letter === "T") patch++;
    files.push({ status: STATUS[letter] ?? "modified", path, oldPath, addedLines: addedLines(patches[patch] ?? "") });
  }
  return {
    files,
    before: cachedReader(git, before, blobs.before),
    after: cachedReader(git, after, blobs.after),
    remains: async (path) => (await git.entry(after, path)) !== undefined,
  };
}

function addedLines(patch: string): string[] {
  const hunks = patch.indexOf("\n@@ ");
  if (hunks === -1) return [];
  return patch
    .slice(hunks)
    .split("\n")
    .filter((line) => line.startsWith("+"))
    .map((line) => line.slice(1));
}

function isBlob(mode = ""): boolean {
  return /^1[02]/.test(mode);
}

// A changed file is read by its id, since its name may be one that no argument can hold.
function cachedReader(git: Git, treeish: string, blobs: ReadonlyMap<string, string>): Changes["before"] {
  const cache = new Map<string, Promise<Buffer | undefined>>();
  return async (path) => {
    const id = blobs.get(path);
    const bytes = cache.get(path) ?? (id ? git.bytes("cat-file", "blob", id) : git.readFile(treeish, path));
    cache.set(path, bytes);
    return (await bytes)?.toString();
  };
}
