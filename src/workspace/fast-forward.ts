import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Repository } from "../git/repository.ts";
import { setIndexEntries, withPathsFrom } from "../git/trees.ts";
import { writeAtomically } from "../os/files.ts";
import { orUndefined } from "../text/errors.ts";
import { shellWord, shortList } from "../text/format.ts";
import type { SavedWork } from "./saved-work.ts";

const TRIES = 5;

/**
 * Brings a checkout that is the user's from one commit to the next, touching only the files that differ between them.
 * Gives a sentence for each of their edits that was in the way. It can be repeated after a kill.
 */
export async function fastForwardFiles(
  repository: Repository,
  savedWork: SavedWork,
  from: string,
  to: string,
): Promise<string[]> {
  const { git } = repository;
  const paths = await git.changedPaths(from, to);
  for (let tries = 1; ; tries++) {
    await git.attempt("update-index", "-q", "--refresh");
    const { inTheWay, staged } = await editsInTheWay(repository, paths, from, to);
    const index = staged.length > 0 && (await savedWork.keep("your-index", await git.run("write-tree"), [from]));
    // Git refuses this rather than overwrite a file, so one that is saved in this very moment only costs another try.
    const fault = await git.attempt("read-tree", "-m", "-u", await withPathsFrom(repository, from, to, inTheWay), to);
    if (fault && tries === TRIES) throw fault;
    if (fault) continue;
    await setIndexEntries(git, to, inTheWay);
    const notes = index ? [`What you had staged of ${shortList(staged)} is kept in ${index}.`] : [];
    for (const file of inTheWay) notes.push(...(await mergeEdit(repository, file, from, to)));
    return notes;
  }
}

async function editsInTheWay(
  { git, root }: Repository,
  paths: readonly string[],
  from: string,
  to: string,
): Promise<{ inTheWay: string[]; staged: string[] }> {
  const differing = async (commit: string): Promise<Set<string>> =>
    new Set(await git.list("diff-index", "--cached", "-z", "--name-only", commit));
  const [notOld, notNew, edited, added] = await Promise.all([
    differing(from),
    differing(to),
    git.list("diff-files", "-z", "--name-only", "--ignore-submodules"),
    git.list("diff-index", "--cached", "-z", "--name-only", "--diff-filter=D", to),
  ]);
  const staged = paths.filter((file) => notOld.has(file) && notNew.has(file));
  // Git would overwrite an ignored file without a word.
  const untracked = added.filter((file) => orUndefined(() => !fs.lstatSync(path.join(root, file)).isDirectory()));
  const theirs = new Set([...staged, ...edited, ...untracked]);
  return { inTheWay: paths.filter((file) => theirs.has(file)), staged };
}

/** Merges a story's change into the user's uncommitted edit of the same file. Where they conflict, theirs stays on disk. */
async function mergeEdit(
  { git, root, stateDir }: Repository,
  file: string,
  from: string,
  to: string,
): Promise<string[]> {
  const read = (): Buffer | undefined => orUndefined(() => fs.readFileSync(path.join(root, file)));
  const [mine, old, now] = [read(), await git.readFile(from, file), await git.readFile(to, file)];
  if (isDeepStrictEqual(mine, now)) return [];
  const versions = Object.entries({ mine, old, now }).map(([name, bytes]) => {
    writeAtomically(path.join(stateDir, `merge-${name}`), bytes ?? "");
    return path.join(stateDir, `merge-${name}`);
  });
  const merged = mine && old && now && (await git.bytes("merge-file", "--stdout", ...versions).catch(() => undefined));
  for (const version of versions) fs.rmSync(version);
  if (!merged || !isDeepStrictEqual(mine, read()))
    return [
      `A story changed ${file}, and so have you. Yours stays on disk, and the story's is in the commit: \`git diff -- ${shellWord(file)}\` shows both.`,
    ];
  writeAtomically(path.join(root, file), merged);
  return [`A story changed ${file}, and so have you. The file now holds both changes, and yours is still uncommitted.`];
}
