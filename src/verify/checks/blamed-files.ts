import { PATHS } from "../../os/layout.ts";

const PATH = /(?<![^\s"'`(=[])[\w@./-]*[\w-]\.\w+(?![\w/-])/g;
/** An echoed command, or a file that is only being listed or has passed. */
const NO_COMPLAINT = /^\s*[>$+] |[✓✔]|(?<!not )\b(ok|passed|unchanged|skip\w*|ignor\w*|check(ed|ing)|\d+ ?ms)\b/i;
const COMPLAINT = /\b(warn\w*|error|fail\w*|(re|un)formatt?(ed)?|format|untidy|diff|not|bad|wrong)\b/i;
/** What tools print before the file that a line is about: `[warn]`, `from`, `-->`, a task runner's `web:lint:`. */
const LEAD = /^\s*(\S+:\S+:\s+)?(\[\w+\]|from|[^\w\s]+)?\s*$/;

/** The files that a failed tool's output finds fault with, from among those that are `wanted`. */
export function filesBlamed(output: string, wanted: (path: string) => boolean): string[] {
  const files = output.split("\n").flatMap((line) =>
    [...line.matchAll(PATH)].flatMap(({ 0: word, index }) => {
      const file = readingsOf(word).find(wanted);
      if (!file) return [];
      const after = line.slice(index + word.length);
      // What is left of a folder with a space in its name.
      const before = line.slice(0, index).replace(/(?<=^|[\s"])\/.*$/, "");
      return isComplaint(file, before, after) ? file : [];
    }),
  );
  return [...new Set(files)];
}

/** A check may have run in any worktree, so an absolute path is known by its end. */
function readingsOf(word: string): string[] {
  const parts = word.replace(/^\.\//, "").split("/");
  const ends = parts.map((_part, start) => parts.slice(start).join("/"));
  return word.startsWith("/") ? ends.slice(1) : ends.filter((end, start) => start === 0 || isInOwnFolder(end));
}

function isComplaint(file: string, before: string, after: string): boolean {
  if (!/^:\d/.test(after) && NO_COMPLAINT.test(before + after)) return false;
  // A message may well point to the manual, but hardly to ARC's folder.
  return LEAD.test(before) || (isInOwnFolder(file) && COMPLAINT.test(before) && !/\bsee $/i.test(before));
}

function isInOwnFolder(file: string): boolean {
  return file.startsWith(`${PATHS.folder}/`);
}
