import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import { featureStateDir, type Repository } from "../../git/repository.ts";
import { readRecord, writeAtomically } from "../../os/files.ts";

const noteSchema = z.object({
  feature: z.string(),
  branch: z.string(),
  backlogPath: z.string(),
  /** The file that the backlog is imported from, relative to the checkout. */
  source: z.string().optional(),
  /** In Base64, the checkout's files as they were when a run last took them along. */
  taken: z.record(z.string(), z.string()),
});

/** What is kept of a feature whose last run was in a worktree. */
export type WorktreeNote = z.infer<typeof noteSchema>;

export function readWorktreeNote(repository: Repository): WorktreeNote | undefined {
  return readRecord(noteFile(repository), noteSchema);
}

/** Undefined says that the feature last ran in the checkout. */
export function writeWorktreeNote(repository: Repository, note: WorktreeNote | undefined): void {
  if (note) writeAtomically(noteFile(repository), JSON.stringify(note));
  else fs.rmSync(noteFile(repository), { force: true });
}

/** The version of a file that the checkout's and the branch's both come from. */
export async function sharedVersion(repository: Repository, branch: string, file: string): Promise<Buffer | undefined> {
  const { git } = repository;
  const note = readWorktreeNote(repository);
  const taken = note?.branch === branch ? note.taken[file] : undefined;
  if (taken !== undefined) return Buffer.from(taken, "base64");
  const own = await git.run("rev-list", "--first-parent", `HEAD..refs/heads/${branch}`, "--", `:(literal)${file}`);
  const first = own.split("\n").at(-1);
  return (await versionAtFork(repository, branch, file)) ?? (first ? git.readFile(first, file) : undefined);
}

/** A file as it was where the branch and the checkout parted. */
export async function versionAtFork({ git }: Repository, branch: string, file: string): Promise<Buffer | undefined> {
  const fork = await git.ask("merge-base", "HEAD", `refs/heads/${branch}`);
  return fork && !file.startsWith("../") ? git.readFile(fork, file) : undefined;
}

function noteFile(repository: Repository): string {
  return path.join(featureStateDir(repository), "worktree.json");
}
