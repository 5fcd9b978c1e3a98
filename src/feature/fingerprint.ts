import { createHash } from "node:crypto";
import type { Git } from "../git/git.ts";
import { largeChanges } from "../git/large-files.ts";
import { readBlocks } from "../git/patches.ts";

/**
 * The same for the same change, whatever was rebased. Undefined when there is none.
 * Journals store it, so its value must stay: the SHA-1 of the trimmed patch, without its positions.
 */
export async function fingerprintOf(
  git: Git,
  from: string,
  to: string,
  pathspecs: readonly string[],
): Promise<string | undefined> {
  // A large file counts by its blob ids, so that `arc status` never has to read it.
  const large = await largeChanges(git, from, to, pathspecs);
  const others = [...pathspecs, ...large.map(({ path }) => `:(top,exclude,literal)${path}`)];
  const patch = git.stream("diff-tree", "-r", "--patch", "--unified=0", "--binary", from, to, "--", ...others);
  const hash = createHash("sha1");
  // The last block waits for the next, since the end of the patch is trimmed.
  let held = { text: "", startsLine: true };
  for await (const block of readBlocks(patch)) {
    const isBlank = block.startsLine && block.text.trim() === "";
    if (!isBlank) hash.update(withoutPositions(held.text, held.startsLine));
    held = isBlank ? { ...held, text: held.text + block.text } : block;
  }
  if (held.text === "" && large.length === 0) return undefined;
  hash.update(withoutPositions(held.text.trimEnd(), held.startsLine));
  for (const { path, versions } of large) hash.update(`\n${versions} ${path}`);
  return hash.digest("hex");
}

// Line numbers and blob ids change with the base, while the change itself does not.
function withoutPositions(text: string, startsLine: boolean): string {
  return text.replace(/^(@@|index) .*$/gm, (line, _, index) => (index > 0 || startsLine ? "" : line));
}
