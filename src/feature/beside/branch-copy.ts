import path from "node:path";
import { filesOfSource } from "../../backlog/input.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/opening/open.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import { besideCheckout, currentBranch, type Repository } from "../../git/repository.ts";
import { readStatus, uncommittedPaths } from "../../git/status.ts";
import { readBytes, repositoryPath } from "../../os/files.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { readFlightRecord } from "../in-flight.ts";
import { readWorktreeNote, versionAtFork, type WorktreeNote } from "./note.ts";

/** A feature that is built in a worktree, as its branch has it. */
export interface BranchCopy {
  note: WorktreeNote;
  /** The last commit that is known to be checked. */
  tip: string;
  opened: OpenedBacklog;
}

/** How the user's checkout stands to such a feature. */
export interface CheckoutCopies {
  /** Their backlog, if they have edited it since a run took it along. */
  edited?: string;
  /** Their uncommitted files that the branch has too, for which git refuses to switch or merge. */
  inTheWay: string[];
}

/** Undefined unless the feature last ran in a worktree, the checkout lacks that work, and its backlog still names that feature. */
export async function readBranchCopy(repository: Repository, file?: string): Promise<BranchCopy | undefined> {
  const { git } = repository;
  const note = readWorktreeNote(repository);
  const head = note && (await git.resolve(`refs/heads/${note.branch}`));
  if (!note || !head || (await currentBranch(git)) === note.branch) return undefined;
  const flight = readFlightRecord(besideCheckout(repository));
  if (!flight && (await git.resolve("HEAD")) && (await git.isAncestor(head, "HEAD"))) return undefined;
  if ((file !== undefined || !flight) && (await namesAnother(repository, note, file))) return undefined;
  const tip = flight?.branch === note.branch && (await git.resolve(flight.tip)) ? flight.tip : head;
  const bytes = await git.readFile(tip, note.backlogPath);
  return bytes && { note, tip, opened: { path: note.backlogPath, document: parseBacklog(bytes, note.backlogPath) } };
}

/** For a command that works on the checkout's files. Throws if they lack the feature's work. */
export async function refuseUnlessHere(repository: Repository, command: "accept" | "verify"): Promise<void> {
  const copy = await readBranchCopy(repository);
  if (!copy || (command === "verify" && (await repository.git.isAncestor(copy.tip, "HEAD")))) return;
  // A run may have the branch, and to look at it is enough for a check.
  const flag = command === "verify" ? " --detach" : "";
  const { branch } = copy.note;
  throw new ArcError(
    `This feature's work is on ${branch}, and \`arc ${command}\` takes the files that you have here. Go there first: git switch${flag} ${shellWord(branch)}`,
  );
}

export async function compareCheckout(repository: Repository, note: WorktreeNote): Promise<CheckoutCopies> {
  const { git, root } = repository;
  const ref = `refs/heads/${note.branch}`;
  const backlog = note.source ?? note.backlogPath;
  const isEdited = async (target: string): Promise<boolean> => {
    const [file, mine] = [repositoryPath(root, target), readBytes(target)];
    const isKnown =
      !mine ||
      note.taken[file] === mine.toString("base64") ||
      (await versionAtFork(repository, note.branch, file))?.equals(mine) ||
      (!file.startsWith("../") && (await git.readFile(ref, file))?.equals(mine));
    return !isKnown;
  };
  const edits = await Promise.all(filesOfSource(path.resolve(root, backlog)).map(isEdited));
  const status = await readStatus(git);
  const differing = new Set((await git.resolve("HEAD")) && (await git.changedPaths("HEAD", ref)));
  const inTheWay = uncommittedPaths(status).filter((each) => each in note.taken && differing.has(each));
  return { edited: edits.includes(true) ? backlog : undefined, inTheWay };
}

/** A backlog that is gone, or cannot be read just now, names none. */
async function namesAnother(repository: Repository, note: WorktreeNote, file: string | undefined): Promise<boolean> {
  const here = await openBacklog(repository, file).catch((error: unknown) => {
    if (file !== undefined || !(error instanceof ArcError)) throw error;
  });
  if (!here) return false;
  if (here.source) return repositoryPath(repository.root, here.source) !== note.source;
  return here.path !== note.backlogPath || here.document.backlog.branchName !== note.feature;
}
