import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { mergeBacklogBytes } from "../../backlog/merge.ts";
import { mergeText } from "../../git/merge.ts";
import type { Repository } from "../../git/repository.ts";
import { setIndexEntries, withPathsFrom } from "../../git/trees.ts";
import { writeAtomically } from "../../os/files.ts";
import { ArcError, orUndefined } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { operationInProgress } from "../git-repairs.ts";
import type { SavedWork } from "../saved-work.ts";

const TRIES = 5;

interface Move {
  branch: string;
  from: string;
  to: string;
  backlogPath: string;
}

/**
 * Moves a branch that the user has checked out, touching only the files that differ. It can be repeated after a kill.
 * Gives a sentence for each of their edits that was in the way, and throws before any change if their checkout cannot follow.
 */
export async function fastForward(repository: Repository, savedWork: SavedWork, move: Move): Promise<string[]> {
  const { git } = repository;
  const { branch, from, to } = move;
  const paths = await git.changedPaths(from, to);
  const obstacle = await findObstacle(repository, paths);
  if (obstacle) throw cannotFollow(obstacle);
  for (let tries = 1; ; tries++) {
    const { inTheWay, staged } = await editsInTheWay(repository, paths, from, to);
    const index = staged.length > 0 && (await savedWork.keep("your-index", await git.run("write-tree"), [from]));
    // Git refuses this rather than overwrite a file, so one that is saved in this very moment only costs another try.
    const fault = await git.attempt("read-tree", "-m", "-u", await withPathsFrom(repository, from, to, inTheWay), to);
    if (fault && tries === TRIES) throw cannotFollow(fault.message);
    if (fault) {
      await git.attempt("update-index", "-q", "--refresh");
      continue;
    }
    await setIndexEntries(git, to, inTheWay);
    await git.run("update-ref", "-m", "arc", `refs/heads/${branch}`, to, from);
    const notes = index ? [`What you had staged of ${shortList(staged)} is kept in ${index}.`] : [];
    for (const file of inTheWay) notes.push(...(await mergeEdit(repository, file, move)));
    return notes;
  }
}

async function findObstacle(repository: Repository, paths: readonly string[]): Promise<string | undefined> {
  const { git, root } = repository;
  const operation = await operationInProgress(repository);
  if (operation) return `A ${operation} is in progress.`;
  if ((await git.run("ls-files", "--unmerged")) !== "") return "It has files in conflict.";
  // This waits for another git's lock, and lets unchanged files be told from edited ones.
  const fault = await git.attempt("update-index", "-q", "--refresh", "--force-write-index");
  if (fault && fault.status !== 1) return fault.message;
  // Git would remove an ignored file that stands where a folder must be, and an ignored folder in a file's place.
  const statOf = (file: string): fs.Stats | undefined => orUndefined(() => fs.lstatSync(path.join(root, file)));
  const changed = new Set(paths);
  const folders = new Set(paths.flatMap((file) => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index))));
  const isPlainFolder = (file: string): boolean =>
    statOf(file)?.isDirectory() === true && !statOf(`${file}/.git`) && fs.readdirSync(path.join(root, file)).length > 0;
  const blocking = [
    ...[...folders].filter((folder) => !changed.has(folder) && statOf(folder)?.isDirectory() === false),
    ...paths.filter((file) => !folders.has(file) && isPlainFolder(file)),
  ];
  return blocking.length > 0 ? `Your ${shortList(blocking)} is in the way.` : undefined;
}

function cannotFollow(why: string): ArcError {
  return new ArcError(
    `Your checkout cannot take the next commit, so ARC stopped. ${why}\nNo work is lost. Once that is settled, \`arc run\` goes on.`,
  );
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
async function mergeEdit(repository: Repository, file: string, { from, to, backlogPath }: Move): Promise<string[]> {
  const { git, root } = repository;
  const read = (): Buffer | undefined => orUndefined(() => fs.readFileSync(path.join(root, file)));
  const [mine, old, now] = [read(), await git.readFile(from, file), await git.readFile(to, file)];
  if (isDeepStrictEqual(mine, now)) return [];
  let merged = mine && old && now && (await mergeText(repository, { base: old, ours: mine, theirs: now }));
  // Without the story's `passes`, the next run would build it again.
  if (mine && now && file === backlogPath)
    merged = mergeBacklogBytes({ base: old, ours: mine, theirs: now }, file, merged)?.document.bytes ?? merged;
  if (!merged || !isDeepStrictEqual(mine, read()))
    return [
      `A story changed ${file}, and so have you. Yours stays on disk, and the story's is in the commit: \`git diff -- ${shellWord(file)}\` shows both.`,
    ];
  writeAtomically(path.join(root, file), merged);
  return [`A story changed ${file}, and so have you. The file now holds both changes, and yours is still uncommitted.`];
}
