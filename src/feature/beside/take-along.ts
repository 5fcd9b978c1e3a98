import fs from "node:fs";
import path from "node:path";
import { filesOfSource, isFolder } from "../../backlog/input.ts";
import { mergeBacklogBytes } from "../../backlog/merge.ts";
import { criteriaOf, type Story } from "../../backlog/model.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import { mergeText } from "../../git/merge.ts";
import type { Repository } from "../../git/repository.ts";
import { readBytes, repositoryPath, writeAtomically } from "../../os/files.ts";
import { isAnotherFeatures, MANUALS, PATHS } from "../../os/layout.ts";
import { Folder } from "../../project/folder.ts";
import { IGNORE_FILES, ownPathsIn, withIgnored } from "../../project/ignores/edits.ts";
import { ArcError, orUndefined } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { isNeverCommitted, writeExcludes } from "../../workspace/excludes.ts";
import { readWorktreeNote, sharedVersion, versionAtFork, type WorktreeNote } from "./note.ts";

interface Taking {
  branch: string;
  /** The branch has work that the checkout lacks. Otherwise the checkout's files are simply the newer. */
  isAhead: boolean;
  /** The file or the folder that the user writes stories in, relative to the checkout. */
  usersBacklog: string;
  backlogPath: string;
}

/**
 * Writes the checkout's backlog, and its uncommitted config, manual and other files of ARC's, into a fresh worktree.
 * Gives them as it found them, the paths whose edits went into a branch that has work already, and what will have no effect.
 */
export async function takeAlong(
  checkout: Repository,
  worktree: Repository,
  taking: Taking,
): Promise<{ taken: WorktreeNote["taken"]; merged: string[]; warnings: string[] }> {
  const taken: WorktreeNote["taken"] = {};
  const merged: string[] = [];
  const warnings: string[] = [];
  for (const { file, mine, isIgnored } of await filesToTake(checkout, worktree, taking)) {
    taken[file] = mine.toString("base64");
    if (file.startsWith("../")) continue;
    const target = path.join(worktree.root, file);
    const theirs = readBytes(target);
    const bytes = theirs && taking.isAhead ? await merge(checkout, file, mine, theirs, taking) : mine;
    if (theirs?.equals(bytes)) continue;
    writeAtomically(target, bytes);
    if (theirs && taking.isAhead) merged.push(file);
    if (theirs && taking.isAhead && file === taking.backlogPath) warnings.push(...lateEdits(theirs, bytes, file));
    // It may hold secrets, and the rule that ignores it may be uncommitted too.
    if (isIgnored && (await worktree.git.ask("check-ignore", "--", file)) === undefined)
      writeExcludes(checkout, [`/${file}`]);
  }
  await removeDeletedStories(checkout, worktree, taking, taken);
  Object.assign(taken, await takeIgnoreEdits(checkout, worktree));
  if (taking.isAhead) warnings.push(...(await commitsLeftBehind(checkout, taking.branch, taken)));
  return { taken, merged, warnings };
}

/** Makes the edits of `arc init` anew in the worktree, so that the user's own edits to the same files stay behind. */
async function takeIgnoreEdits(checkout: Repository, worktree: Repository): Promise<WorktreeNote["taken"]> {
  const taken: WorktreeNote["taken"] = {};
  const read = ({ root }: Repository, file: string): Buffer | undefined =>
    orUndefined(() => readBytes(path.join(root, file)));
  for (const file of IGNORE_FILES) {
    const mine = read(checkout, file);
    const committed = mine && ownPathsIn(await checkout.git.readFile("HEAD", file));
    const added = ownPathsIn(mine).filter((each) => !committed?.includes(each));
    const theirs = read(worktree, file);
    const edited = withIgnored(new Folder(worktree.root), file, theirs, added);
    if (!mine || !edited || added.length === 0) continue;
    if (edited !== theirs) writeAtomically(path.join(worktree.root, file), edited);
    taken[file] = mine.toString("base64");
  }
  return taken;
}

/** A story's file is renamed with its title, and the old one would stay a second story. One that only the branch ever had is kept. */
async function removeDeletedStories(
  checkout: Repository,
  worktree: Repository,
  { branch, isAhead, usersBacklog }: Taking,
  taken: WorktreeNote["taken"],
): Promise<void> {
  if (usersBacklog.startsWith("../") || !isFolder(path.join(checkout.root, usersBacklog))) return;
  const earlier = readWorktreeNote(checkout)?.taken ?? {};
  for (const target of filesOfSource(path.join(worktree.root, usersBacklog))) {
    const file = repositoryPath(worktree.root, target);
    if (file in taken || file === usersBacklog) continue;
    if (!isAhead || file in earlier || (await versionAtFork(checkout, branch, file))) fs.rmSync(target);
  }
}

function lateEdits(before: Buffer, after: Buffer, file: string): string[] {
  const passedIn = (bytes: Buffer): Story[] =>
    orUndefined(() => parseBacklog(bytes, file).backlog.stories.filter(({ passes }) => passes)) ?? [];
  const wording = (story: Story): string => JSON.stringify([story.title, story.description, criteriaOf(story)]);
  const built = new Map(passedIn(before).map((story) => [story.id, wording(story)]));
  return passedIn(after)
    .filter((story) => built.has(story.id) && built.get(story.id) !== wording(story))
    .map(
      ({ id }) => `${id} had passed before your edit reached it, and is not built again unless you \`arc redo\` it.`,
    );
}

/** What is committed here reaches a branch by a merge. The user may expect it sooner. */
async function commitsLeftBehind({ git }: Repository, branch: string, taken: WorktreeNote["taken"]): Promise<string[]> {
  const ref = `refs/heads/${branch}`;
  const fork = await git.ask("merge-base", "HEAD", ref);
  const places = [PATHS.config, PATHS.prompts, ...MANUALS, ...IGNORE_FILES];
  const [changed, differing] = fork
    ? await Promise.all([git.changedPaths(fork, "HEAD", places), git.changedPaths(ref, "HEAD", places)])
    : [[], []];
  const files = changed.filter((file) => differing.includes(file) && !(file in taken));
  return files.length > 0
    ? [
        `Your commits change ${shortList(files)}, and this run goes by the version on ${branch}. \`arc sync\` merges them.`,
      ]
    : [];
}

async function filesToTake(
  checkout: Repository,
  worktree: Repository,
  { branch, usersBacklog, backlogPath }: Taking,
): Promise<{ file: string; mine: Buffer; isIgnored: boolean }[]> {
  const { git, root, feature } = checkout;
  const places = ["--", PATHS.folder, ...MANUALS, `:(exclude)${PATHS.logs}`];
  const [edited, untracked, ignored] = await Promise.all([
    git.list("diff-index", "-z", "--name-only", "HEAD", ...places),
    git.list("ls-files", "-z", "--others", "--exclude-standard", ...places),
    git.list("ls-files", "-z", "--others", "--ignored", "--exclude-standard", ...places),
  ]);
  const note = readWorktreeNote(checkout);
  const earlier = note?.branch === branch ? Object.keys(note.taken).filter((file) => !IGNORE_FILES.includes(file)) : [];
  const lacking = fs.existsSync(path.join(worktree.root, PATHS.config)) ? [] : [PATHS.config];
  const others = [...edited, ...untracked, ...ignored, ...earlier, ...lacking].filter(
    (file) => file !== backlogPath && !isNeverCommitted(file) && !isAnotherFeatures(file, feature),
  );
  const sources = filesOfSource(path.resolve(root, usersBacklog)).map((file) => repositoryPath(root, file));
  return [...new Set([...sources, ...others])].flatMap((file) => {
    const mine = orUndefined(() => readBytes(path.resolve(root, file)));
    return mine ? [{ file, mine, isIgnored: ignored.includes(file) }] : [];
  });
}

async function merge(
  checkout: Repository,
  file: string,
  mine: Buffer,
  onBranch: Buffer,
  { branch, backlogPath }: Taking,
): Promise<Buffer> {
  const base = await sharedVersion(checkout, branch, file);
  // The user may have put their edits away, to switch or to merge. That does not take them back.
  const isUnedited = base?.equals(mine) || (await versionAtFork(checkout, branch, file))?.equals(mine);
  if (isUnedited || mine.equals(onBranch)) return onBranch;
  // A fault of its own is told as such, and not as a conflict.
  if (file === backlogPath) parseBacklog(mine, file);
  const versions = { base, ours: onBranch, theirs: mine };
  const byLine = base && (await mergeText(checkout, versions));
  if (byLine && file !== backlogPath) return byLine;
  const backlog = file === backlogPath ? mergeBacklogBytes(versions, file, byLine) : undefined;
  if (backlog && !backlog.hasClash) return backlog.document.bytes;
  const anew = file === backlogPath ? " If yours is a new feature, give it another branchName." : "";
  throw new ArcError(
    `You have edited ${file} here, and ${branch} has changed it in a way that conflicts. Nothing was changed.\n` +
      `\`git show ${shellWord(`${branch}:${file}`)}\` prints the branch's. Make yours the same, or remove it, and run again; then make your edit anew.${anew}`,
  );
}
