import { decodeLosslessly } from "../text/bytes.ts";
import { countForbiddenText } from "../text/forbidden-text.ts";
import { BlobReader } from "./blob-reader.ts";
import type { Git } from "./git.ts";
import { LARGE_FILE_BYTES, largeChanges, WITHOUT_LARGE_CONTENT } from "./large-files.ts";
import { lacksContent, readFilePatches } from "./patches.ts";

export interface FileChange {
  status: "added" | "modified" | "deleted" | "renamed";
  /** For a deletion, the path that is gone. */
  path: string;
  /** Differs from `path` only for a rename. */
  oldPath: string;
  /** The lines that the change adds. Empty for a binary file. Of a change too long to hold, only its secrets and conflict markers. */
  addedLines: string[];
  /** Its bytes after the change, given only for a large file. */
  largeSize?: number;
}

/** The difference between two trees. */
export interface Changes {
  files: FileChange[];
  /** Like `after`, it gives only the start of a very long file. */
  before(path: string): Promise<string | undefined>;
  after(path: string): Promise<string | undefined>;
  /** Whether a file or a folder is there after the change. */
  remains(path: string): Promise<boolean>;
}

/** A file's added lines, with about the bytes that they take in memory. Without lines, they were too many to hold. */
interface Added {
  lines: string[] | undefined;
  bytes: number;
  lacksContent: boolean;
}

type Blobs = Record<"before" | "after", Map<string, string>>;

const STATUS: Record<string, FileChange["status"]> = { A: "added", D: "deleted", R: "renamed" };
// The guards take many times a text's size to parse it.
const LONGEST_TEXT = 1_000_000;
const MOST_HELD_BYTES = 3_000_000;
const MOST_CACHED_BYTES = 3_000_000;
const BYTES_A_LINE = 40;

/** Compares two commits or trees in bounded memory. An ordinary change takes one call of git. */
export async function readChanges(git: Git, before: string, after: string): Promise<Changes> {
  const diff = ["diff-tree", "-r", "-M", "-z", "--raw", "-p", "-U0", "--no-color", before, after];
  const list: Buffer[] = [];
  const patches = await readAdded(afterList(git.stream(...WITHOUT_LARGE_CONTENT, ...diff), list));
  const fields = decodeLosslessly(Buffer.concat(list)).split("\0").filter(Boolean);
  const mayBeLarge = patches.some(({ lines, lacksContent }) => !lines || lacksContent);
  const large = new Map(
    (mayBeLarge ? await largeChanges(git, before, after) : []).map(({ path, size }) => [path, size]),
  );
  const files: FileChange[] = [];
  const blobs: Blobs = { before: new Map(), after: new Map() };
  for (let field = 0, patch = 0; field + 1 < fields.length; patch++) {
    const [oldMode, mode, oldId = "", id = "", [letter = "M"] = ""] = fields[field++]?.slice(1).split(" ") ?? [];
    const oldPath = fields[field++] ?? "";
    const path = letter === "R" ? (fields[field++] ?? "") : oldPath;
    if (isBlob(oldMode)) blobs.before.set(oldPath, oldId);
    if (isBlob(mode)) blobs.after.set(path, id);
    // A change of type, such as a file that became a link, is printed as a deletion and an addition.
    if (letter === "T") patch++;
    const added = patches[patch];
    const held = added?.lacksContent && (large.has(path) || large.has(oldPath)) ? undefined : added?.lines;
    const addedLines = held ?? (await addedForbiddenText(git, blobs.before.get(oldPath), blobs.after.get(path)));
    const size = large.get(path) ?? 0;
    const file = { status: STATUS[letter] ?? "modified", path, oldPath, addedLines };
    files.push(size > LARGE_FILE_BYTES ? { ...file, largeSize: size } : file);
  }
  const reader = new BlobReader(git, LONGEST_TEXT);
  return {
    files,
    before: cachedReader(git, reader, before, blobs.before),
    after: cachedReader(git, reader, after, blobs.after),
    remains: async (path) => (await git.entry(after, path)) !== undefined,
  };
}

/** Moves git's list of files, which ends in two zero bytes, into `list`, and passes on the patch that follows. */
async function* afterList(chunks: AsyncIterable<Buffer>, list: Buffer[]): AsyncGenerator<Buffer> {
  let end = -1;
  for await (const chunk of chunks) {
    if (end !== -1) {
      yield chunk;
      continue;
    }
    const last = list.at(-1)?.subarray(-1) ?? Buffer.of(1);
    end = Buffer.concat([last, chunk]).indexOf("\0\0");
    list.push(end === -1 ? chunk : chunk.subarray(0, end));
    if (end !== -1) yield chunk.subarray(end + 1);
  }
}

async function readAdded(chunks: AsyncIterable<Buffer>): Promise<Added[]> {
  const all: Added[] = [];
  let held = 0;
  for await (const patch of readFilePatches(chunks, LONGEST_TEXT)) {
    const lines = patch.isWhole ? addedLines(patch.text) : undefined;
    const bytes = lines?.length ? patch.text.length + lines.length * BYTES_A_LINE : 0;
    all.push({ lines, bytes, lacksContent: lacksContent(patch) });
    held += bytes;
    if (held > MOST_HELD_BYTES) held = await dropLongest(all, held);
  }
  return all;
}

/** Frees a quarter of the room, and gives the bytes still held. The longest go first, so that data cannot keep the guards from code. */
async function dropLongest(all: readonly Added[], held: number): Promise<number> {
  let left = held;
  for (const added of all.toSorted((a, b) => b.bytes - a.bytes)) {
    if (left <= 0.75 * MOST_HELD_BYTES) break;
    const found = await countForbiddenText([Buffer.from(added.lines?.join("\n") ?? "")]);
    added.lines = [...found.keys()].flatMap((text) => text.split("\n"));
    left -= added.bytes;
    added.bytes = 0;
  }
  return left;
}

function addedLines(patch: string): string[] {
  const hunks = patch.indexOf("\n@@ ");
  return hunks === -1 ? [] : (patch.slice(hunks).match(/(?<=\n\+)[^\n]*/g) ?? []);
}

// Counting needs no diff, for which git would hold both versions in memory.
async function addedForbiddenText(git: Git, oldId: string | undefined, id: string | undefined): Promise<string[]> {
  const count = (blob: string): Promise<Map<string, number>> =>
    countForbiddenText(git.stream("cat-file", "blob", blob));
  const now = id ? [...(await count(id))] : [];
  const earlier = oldId && now.length > 0 ? await count(oldId) : undefined;
  return now.filter(([text, times]) => times > (earlier?.get(text) ?? 0)).flatMap(([text]) => text.split("\n"));
}

function isBlob(mode = ""): boolean {
  return /^1[02]/.test(mode);
}

// A changed file is read by its id, since its name may be one that no argument can hold.
function cachedReader(
  git: Git,
  reader: BlobReader,
  treeish: string,
  blobs: ReadonlyMap<string, string>,
): Changes["before"] {
  const cache = new Map<string, Promise<string | undefined>>();
  let cached = 0;
  const read = async (path: string): Promise<string | undefined> => {
    const id = blobs.get(path);
    const entry = id ? { type: "blob", id } : await git.entry(treeish, path);
    if (entry?.type !== "blob") return undefined;
    const text = await reader.read(entry.id);
    if (cached + text.length > MOST_CACHED_BYTES) cache.delete(path);
    else cached += text.length;
    return text;
  };
  return (path) => {
    const text = cache.get(path) ?? read(path);
    cache.set(path, text);
    return text;
  };
}
