import fs from "node:fs";
import path from "node:path";
import type { Git } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import { usesReftable } from "../git/repository.ts";
import type { SavedWork } from "./saved-work.ts";

const AGENT_ACTION = "arc-agent";
const OPERATIONS = {
  MERGE_HEAD: "merge",
  "rebase-merge": "rebase",
  "rebase-apply": "rebase",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
};

/** Labels the agent's entries in git's reflogs, which tells them from the user's even after a kill. */
export const AGENT_GIT_ENV = { GIT_REFLOG_ACTION: AGENT_ACTION };

export const OWN_GIT_ENV = { GIT_REFLOG_ACTION: "arc" };

/** The merge, rebase, cherry-pick or revert that has begun and not ended. */
export async function operationInProgress(repository: Repository): Promise<string | undefined> {
  const { gitDir, git } = repository;
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    const isRef = usesReftable(repository) && /^(CHERRY|REVERT)/.test(name);
    if (isRef ? await git.resolve(name) : fs.existsSync(path.join(gitDir, name))) return operation;
  }
  return undefined;
}

/** Forgets an operation that was left halfway. Its files stay as they are. */
export async function quitOperation(repository: Repository): Promise<void> {
  const operation = await operationInProgress(repository);
  if (operation && (await repository.git.attempt(operation, "--quit"))) await repository.git.attempt("am", "--quit");
}

export interface RefMove {
  commit: string;
  /** Such as `commit: Mend a typo`. */
  message: string;
  /** Tells it from other moves. */
  key: string;
  byAgent: boolean;
  byUser: boolean;
}

// What git and editors write when no label is set. `git stash` writes a reset.
const USERS_ACTION = /^(commit|checkout|pull|merge|rebase|reset|cherry-pick|revert|am)\b/;

/** A ref's moves, newest first. */
export async function readReflog(git: Git, ref: string, most = 1000): Promise<RefMove[]> {
  const walk = ["log", "--walk-reflogs", "--ignore-missing", "--no-show-signature", `--max-count=${most}`];
  return (await git.list(...walk, "-z", "--date=unix", "--format=%H%n%gs%n%gd", ref, "--")).map((key) => {
    const [commit = "", message = ""] = key.split("\n");
    return { commit, message, key, byAgent: message.startsWith(AGENT_ACTION), byUser: USERS_ACTION.test(message) };
  });
}

/** Takes the agent's commits off a branch that it should have left alone. Gives the ref that keeps them. */
export async function undoAgentMoves(git: Git, ref: string, savedWork: SavedWork): Promise<string | undefined> {
  const moves = await readReflog(git, ref);
  const [now] = moves;
  const before = moves.find(({ byAgent }) => !byAgent);
  if (!now || !before || now.commit === before.commit) return undefined;
  const kept = await savedWork.keep("agent-commits", now.commit, [before.commit, now.commit]);
  await git.run("update-ref", ref, before.commit);
  return kept;
}

/** Points HEAD, and its branch if it has one, at a commit. The index and the files stay as they are. */
export async function placeHead(git: Git, branch: string | undefined, commit: string): Promise<void> {
  if (branch === undefined) {
    await git.run("update-ref", "--no-deref", "HEAD", commit);
    return;
  }
  await git.run("update-ref", "-m", "arc", `refs/heads/${branch}`, commit);
  await git.run("symbolic-ref", "-m", "arc", "HEAD", `refs/heads/${branch}`);
}

/** Turns a repository that was made inside the working tree into plain files, keeping its history under ARC's state. */
export function dissolveNestedRepository({ root, stateDir }: Repository, folder: string): string {
  const keptAt = fs.mkdtempSync(path.join(stateDir, "nested-git-"));
  fs.cpSync(path.join(root, folder, ".git"), path.join(keptAt, ".git"), { recursive: true });
  fs.rmSync(path.join(root, folder, ".git"), { recursive: true });
  return keptAt;
}
