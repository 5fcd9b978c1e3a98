import fs from "node:fs";
import path from "node:path";
import { findExecutable } from "../os/executable.ts";
import { DEFAULT_FEATURE } from "../os/layout.ts";
import { ArcError, messageOf } from "../text/errors.ts";
import { Git } from "./git.ts";

export interface Repository {
  root: string;
  git: Git;
  /** This working tree's git folder. */
  gitDir: string;
  /** The git folder that all working trees share. */
  commonDir: string;
  /** Where ARC keeps what an agent must not be able to clean away. */
  stateDir: string;
  /** The name of the feature that the command is about. */
  feature: string;
  /** Set in a worktree that a run has for itself: the user's checkout, which holds the journal and the logs. */
  checkout?: Repository;
  /** Added to the environment of its commit hooks. */
  hookEnv?: Record<string, string>;
}

/** The repository that holds `folder`. */
export async function openRepository(folder: string = process.cwd()): Promise<Repository> {
  const repository = await findRepository(folder);
  if (repository) return repository;
  if (!findExecutable("git")) throw new ArcError("git is not on PATH. Install git, then try again.");
  throw new ArcError(`${folder} is not in a git repository. Go to your project's folder, or run \`git init\` first.`);
}

export async function findRepository(folder: string = process.cwd()): Promise<Repository | undefined> {
  // Only its words tell a folder without a repository from one that git refuses, or cannot read.
  const output = await new Git(folder, { env: { LC_ALL: "C" } })
    .run("rev-parse", "--show-toplevel", "--git-dir", "--git-common-dir")
    .catch((error: unknown) => {
      if (findExecutable("git") && !/not a git repository|in a work tree|gitfile/.test(messageOf(error))) throw error;
    });
  const [root, gitDir, commonDir] = output?.split("\n").map((line) => path.resolve(folder, line)) ?? [];
  if (!root || !gitDir || !commonDir) return undefined;
  return { root, git: new Git(root), gitDir, commonDir, stateDir: path.join(gitDir, "arc"), feature: DEFAULT_FEATURE };
}

/** Where the user works. */
export function checkoutOf(repository: Repository): Repository {
  return repository.checkout ?? repository;
}

/** What belongs to the selected feature alone: its orders, and all of its runs in a worktree. */
export function featureStateDir(repository: Repository): string {
  return path.join(checkoutOf(repository).stateDir, "features", repository.feature);
}

/** `workTree` as the place of a run that keeps out of the checkout. Its state outlives it. */
export function besideCheckout(checkout: Repository, workTree: Repository = checkout): Repository {
  return { ...workTree, checkout, feature: checkout.feature, stateDir: featureStateDir(checkout) };
}

/** The branch that is checked out, even one without a commit. Undefined on a detached HEAD. */
export async function currentBranch(git: Git): Promise<string | undefined> {
  return (await git.ask("symbolic-ref", "--quiet", "HEAD"))?.replace("refs/heads/", "");
}

/** `origin/HEAD`, else `main`, else `master`. `ref` is the local branch where there is one. */
export async function defaultBranch(
  git: Git,
  { ignoreOriginHead = false } = {},
): Promise<{ name: string; ref: string } | undefined> {
  const known = await listRefs(git, ["refs/remotes/origin/HEAD", ...["main", "master"].flatMap(refsOfBranch)]);
  const remote = ignoreOriginHead
    ? undefined
    : known.get("refs/remotes/origin/HEAD")?.replace("refs/remotes/origin/", "");
  const refs = remote && remote !== "main" && remote !== "master" ? await listRefs(git, refsOfBranch(remote)) : known;
  for (const name of remote ? [remote] : ["main", "master"]) {
    const ref = refsOfBranch(name).find((candidate) => refs.has(candidate));
    if (ref) return { name, ref };
  }
  return undefined;
}

/** A branch's own ref, then origin's. */
export function refsOfBranch(name: string): string[] {
  return [`refs/heads/${name}`, `refs/remotes/origin/${name}`];
}

/** The ref of origin's copy of a local branch. Any other ref is given as it is. */
export function onOrigin(ref: string): string {
  return ref.replace(/^refs\/heads\//, "refs/remotes/origin/");
}

/** Those of some refs that exist, each with its target if it is symbolic. */
export async function listRefs(git: Git, refs: readonly string[]): Promise<Map<string, string | undefined>> {
  const lines = (await git.run("for-each-ref", "--format=%(refname) %(symref)", ...refs)).split("\n");
  return new Map(lines.map((line) => line.trim().split(" ")).map(([ref = "", target]) => [ref, target]));
}

/** Refs are then in no file of their own, and only git can tell of them. */
export function usesReftable({ commonDir }: Repository): boolean {
  return fs.existsSync(path.join(commonDir, "reftable"));
}
