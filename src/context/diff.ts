import type { Git } from "../git/git.ts";
import { largeChanges, WITHOUT_LARGE_CONTENT } from "../git/large-files.ts";
import { lacksContent, readFilePatches } from "../git/patches.ts";
import { PATHS } from "../os/layout.ts";
import { firstLines } from "../text/format.ts";

/** What `prompts/diff.md` shows. */
export interface DiffText {
  summary: string;
  patch: string;
  omitted: string;
  fence: string;
}

export const GENERATED = /(^|\/)(package-lock\.json|pnpm-lock\.yaml|go\.sum|[\w.-]+\.lock|[\w.-]+\.min\.\w+)$/;
// At about three bytes a token, this is a third of the window.
const BYTES_A_TOKEN_OF_WINDOW = 1;
const MOST_LISTED = 500;

/** The change between two trees, cut file by file to suit a model's window. Undefined when there is none. */
export async function readDiff(
  git: Git,
  from: string,
  to: string,
  backlogPath: string,
  window: number,
  leftOut: readonly string[] = [],
): Promise<DiffText | undefined> {
  const pathspecs = [...withoutOwnFiles(backlogPath), ...leftOut.map(excluding)];
  const scope = [from, to, "--", ...pathspecs];
  const diff = [...WITHOUT_LARGE_CONTENT, "-c", "core.quotePath=false", "diff-tree", "-r", "-M", "--no-color"];
  const list = await git.run(...diff, "--name-status", ...scope);
  if (list === "") return undefined;
  const shown: string[] = [];
  const omitted: string[] = [];
  let large: Set<string> | undefined;
  let room = window * BYTES_A_TOKEN_OF_WINDOW;
  for await (const part of readFilePatches(git.stream(...diff, "--patch", ...scope), room)) {
    // Copied, since a slice would keep the whole text in memory.
    const path = Buffer.from(/ "?b\/(.*?)"?$/m.exec(part.text)?.[1] ?? "").toString();
    if (lacksContent(part)) large ??= new Set((await largeChanges(git, from, to, pathspecs)).map((file) => file.path));
    const bytes = Buffer.byteLength(part.text);
    if (!part.isWhole || bytes > room || GENERATED.test(path) || large?.has(path)) {
      omitted.push(path);
    } else {
      shown.push(part.text);
      room -= bytes;
    }
  }
  const patch = shown.join("").trimEnd();
  return { summary: firstOf(list.split("\n"), "\n"), patch, omitted: firstOf(omitted, ", "), fence: fenceFor(patch) };
}

/** Pathspecs that leave ARC's own files out of a diff. */
export function withoutOwnFiles(backlogPath: string): string[] {
  return [PATHS.folder, backlogPath].map(excluding);
}

/** A fence that the text cannot close. */
export function fenceFor(text: string): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2) + 1);
}

function excluding(path: string): string {
  return `:(top,exclude,literal)${path}`;
}

function firstOf(items: string[], separator: string): string {
  return firstLines(items, MOST_LISTED, (more) => `and ${more} more`).join(separator);
}
