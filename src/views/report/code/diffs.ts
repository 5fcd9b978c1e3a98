import { parsePatch } from "diff";
import { GENERATED } from "../../../context/diff.ts";
import type { Git } from "../../../git/git.ts";
import { WITHOUT_LARGE_CONTENT } from "../../../git/large-files.ts";
import { lacksContent, readFilePatches } from "../../../git/patches.ts";
import { holdsPrivateKey, isEnvFile } from "../../../text/secret-files.ts";
import { type Line, lineOf, linesWithin } from "./lines.ts";
import { fairShare } from "./share.ts";

export interface FileDiff {
  path: string;
  oldPath: string;
  /** Git's letter, such as A for added. */
  status: string;
  /** Such as `100644 to 100755`. */
  modeChange?: string;
  isLink?: boolean;
  added: number;
  removed: number;
  /** The start of its diff. */
  lines: Line[];
  withheld?: "binary" | "large" | "generated" | "secret";
}

/** What a commit changes against its first parent. */
export interface CommitDiff {
  commit: string;
  /** Undefined where a shallow clone ends. */
  parent: string | undefined;
  files: FileDiff[];
  /** How many more files it changes. */
  unlisted: number;
}

const MOST_FILES = 1500;
const MOST_FILES_A_COMMIT = 200;
const LONGEST_PATCH = 500_000;
const MOST_BYTES = 10_000_000;
const MOST_BYTES_A_FILE = 60_000;
// The unchanged lines around a change may hold the end of a key without its header.
const END_OF_KEY = /[A-Za-z0-9+/=]\s*\n\s*-----END [A-Z0-9 ]*PRIVATE KEY/;
const KINDS: Record<string, Line["kind"]> = { "+": "added", "-": "removed" };

/** The diffs of any number of commits, by three calls of git and in bounded memory. A file that `isWanted` is listed however many there are. */
export async function readDiffs(
  git: Git,
  commits: readonly string[],
  pathspecs: readonly string[],
  isWanted: (commit: string, path: string) => boolean,
): Promise<Map<string, CommitDiff>> {
  if (commits.length === 0) return new Map();
  const asInput = (lines: readonly string[]): Git => git.with({ input: `${lines.join("\n")}\n` });
  const family = await asInput(commits).run("rev-list", "--no-walk=unsorted", "--parents", "--stdin");
  const pairs = family.split("\n").map((line) => line.split(" ").slice(0, 2));
  const differ = asInput(pairs.map((pair) => pair.join(" ")));
  const diff = (...format: string[]): string[] => {
    return [...WITHOUT_LARGE_CONTENT, "diff-tree", "--stdin", "-r", "-M", ...format, "--", ...pathspecs];
  };
  const changed = parseFileLists(await differ.list(...diff("-z", "--raw", "--numstat")));
  const counts = [...changed.values()].map(({ length }) => length);
  const most = Math.min(MOST_FILES_A_COMMIT, fairShare(counts, MOST_FILES));
  const diffs = pairs.map(([commit = "", parent]): CommitDiff => {
    const all = changed.get(commit) ?? [];
    const files = all.filter(({ path }, index) => index < most || isWanted(commit, path));
    return { commit, parent, files, unlisted: all.length - files.length };
  });

  const listed = new Set(diffs.flatMap(({ files }) => files));
  const room = Math.min(MOST_BYTES_A_FILE, MOST_BYTES / listed.size);
  // Git prints the patches in the order of its lists, and a change of type as a deletion and an addition.
  const order = [...changed.values()].flat().flatMap((file) => (file.status === "T" ? [file, file] : [file]));
  let index = 0;
  for await (const patch of readFilePatches(differ.stream(...diff("--no-commit-id", "--patch")), LONGEST_PATCH)) {
    const file = order[index++];
    if (!file || !listed.has(file)) continue;
    file.withheld ??= whyWithheld(file, patch);
    file.lines = file.withheld ? [] : [...file.lines, ...linesWithin(linesOf(patch.text), room)];
  }
  return new Map(diffs.map((each) => [each.commit, each]));
}

/** Each commit's id is followed by the raw entries of its files, and then by their counts in the same order. */
function parseFileLists(fields: readonly string[]): Map<string, FileDiff[]> {
  const changed = new Map<string, FileDiff[]>();
  let files: FileDiff[] = [];
  for (let at = 0, counted = 0; at < fields.length; ) {
    const field = fields[at++] ?? "";
    if (field.startsWith(":")) {
      const [oldMode = "", mode = "", , , [status = "M"] = ""] = field.slice(1).split(" ");
      const oldPath = fields[at++] ?? "";
      const path = status === "R" ? (fields[at++] ?? "") : oldPath;
      const modeChange = oldMode !== mode && !"AD".includes(status) ? `${oldMode} to ${mode}` : undefined;
      files.push({ path, oldPath, status, modeChange, isLink: mode === "120000", added: 0, removed: 0, lines: [] });
    } else if (field.includes("\t")) {
      const [added = 0, removed = 0] = field.split("\t").map((amount) => Number(amount) || 0);
      const file = Object.assign(files[counted++] ?? {}, { added, removed }) as FileDiff;
      if (file.status === "R") at += 2;
    } else {
      [files, counted] = [[], 0];
      changed.set(field, files);
    }
  }
  return changed;
}

/** Work that was refused for holding a secret is set aside with it. */
function whyWithheld({ path, oldPath }: FileDiff, patch: { text: string; isWhole: boolean }): FileDiff["withheld"] {
  if (!patch.isWhole) return "large";
  if (lacksContent(patch)) return "binary";
  const text = patch.text.replace(/^[+-]/gm, "");
  if ([path, oldPath].some(isEnvFile) || holdsPrivateKey(text) || END_OF_KEY.test(text)) return "secret";
  return GENERATED.test(path) ? "generated" : undefined;
}

function* linesOf(patch: string): Generator<Line> {
  const start = patch.indexOf("\n@@ ");
  const hunks = start === -1 ? [] : (parsePatch(patch.slice(start + 1))[0]?.hunks ?? []);
  for (const { oldStart, newStart, lines } of hunks) {
    if (Math.max(oldStart, newStart) > 1) yield lineOf("gap", 0, "");
    let [before, after] = [oldStart, newStart];
    // A backslash starts git's remark that a file has no final newline.
    for (const line of lines.filter((each) => !each.startsWith("\\"))) {
      const kind = KINDS[line.charAt(0)] ?? "same";
      yield { ...lineOf(kind, kind === "removed" ? before : after, line.slice(1)), oldNumber: before };
      if (kind !== "added") before++;
      if (kind !== "removed") after++;
    }
  }
}
