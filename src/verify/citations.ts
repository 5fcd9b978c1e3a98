import path from "node:path";
import type { Changes } from "../git/changes.ts";
import type { Git } from "../git/git.ts";

const LINE = String.raw`(?::L?|#L|,? lines? )(\d+)`;
// A path with spaces can only be told from prose when the citation stands first.
const LEADING = new RegExp(String.raw`^[\s\`"'(]*([^:#]+?)[\`"']?${LINE}`, "g");
const ANYWHERE = new RegExp(String.raw`([^\s:#,;\`"']+)[\`"']?${LINE}`, "g");

export interface CitationScope {
  root: string;
  git: Git;
  /** The files after the change. */
  tree: string;
  changes: Changes;
  /** ARC's own files restate the criteria, and so prove nothing. */
  isOwnFile(path: string): boolean;
}

/** The `path:line` places in a judge's evidence that exist: after the change, or before it for what it removed. */
export async function realCitations(evidence: string, { root, changes, isOwnFile }: CitationScope): Promise<string[]> {
  const found = new Set<string>();
  for (const [, cited = "", line] of [...evidence.matchAll(LEADING), ...evidence.matchAll(ANYWHERE)]) {
    for (const file of spellings(cited, root)) {
      if (isOwnFile(file)) continue;
      const wasChanged = changes.files.some(({ oldPath, status }) => oldPath === file && status !== "added");
      if (
        hasLine(await changes.after(file), Number(line)) ||
        (wasChanged && hasLine(await changes.before(file), Number(line)))
      ) {
        found.add(`${file}:${line}`);
        break;
      }
    }
  }
  return [...found];
}

function spellings(cited: string, root: string): Set<string> {
  const file = path.relative(root, path.resolve(root, cited)).replaceAll("\\", "/");
  return new Set([file, file.replace(/^\(|^[ab]\//, "")]);
}

function hasLine(text: string | undefined, line: number): boolean {
  return text !== undefined && line >= 1 && line <= text.replace(/\n$/, "").split("\n").length;
}
