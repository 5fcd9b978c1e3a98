import fs from "node:fs";
import path from "node:path";
import { signsCommits } from "../git/commits.ts";
import type { Repository } from "../git/repository.ts";
import { ANY_LINE_ENDINGS } from "../git/status.ts";
import { runProcess } from "../os/process.ts";
import { GIT_MARK } from "../os/process-tree.ts";
import { Digest } from "../text/digest.ts";
import { ArcError, messageOf } from "../text/errors.ts";
import { OWN_GIT_ENV } from "./git-repairs.ts";

interface CommitRequest {
  message: string;
  /** Committed as they are on disk: beside what is staged, or with `only` alone. They must be in the index. */
  paths: readonly string[];
  only?: boolean;
}

interface CommitLimits {
  timeoutMs: number;
  signal?: AbortSignal;
}

/** Commits as the user would, with their hooks and their signing. */
export interface Committer {
  /** Whether a commit runs a hook or a signing program. It looks each time, since an install may add hooks. */
  runsPrograms(): boolean;
  commit(repository: Repository, request: CommitRequest): Promise<CommitResult>;
}

type CommitResult =
  { made: true; commit: string } | { made: false; refusedBy: "pre-commit" | "git"; output: string; timedOut?: boolean };

// Housekeeping would go on in the background, where it would be ended with the commit's other processes.
const SETTINGS = ["-c", "core.abbrev=no", "-c", "gc.auto=0", "-c", "maintenance.auto=false"];
const SUMMARY = /^\[.*? ([0-9a-f]{40,64})\] /;
export const COMMIT_HOOKS = ["pre-commit", "prepare-commit-msg", "commit-msg", "post-commit"];

export async function createCommitter({ root, commonDir, git }: Repository, limits: CommitLimits): Promise<Committer> {
  const [hooks, signs, configHooks] = await Promise.all([
    git.run("rev-parse", "--git-path", "hooks"),
    signsCommits(git),
    git.ask("config", "--get-regexp", String.raw`^hook\..*\.event$`, COMMIT_HOOKS.join("|")),
  ]);
  const folder = path.resolve(root, hooks);
  const configTime = (): number => fs.statSync(path.join(commonDir, "config")).mtimeMs;
  const timeAtStart = configTime();
  const runsPrograms = (): boolean =>
    signs ||
    configHooks !== undefined ||
    configTime() !== timeAtStart ||
    COMMIT_HOOKS.some((hook) => fs.existsSync(path.join(folder, hook)));
  return {
    runsPrograms,
    commit: (repository, request) => commit(repository, request, runsPrograms() ? limits : undefined),
  };
}

/** A hook or a signing program may hang or leave processes behind, so such a commit is supervised, with `limits`. */
async function commit(repository: Repository, request: CommitRequest, limits?: CommitLimits): Promise<CommitResult> {
  const paths =
    request.only || request.paths.length > 0
      ? [request.only ? "--only" : "--include", "--", ...request.paths.map((file) => `:(literal)${file}`)]
      : [];
  const args = [
    ...SETTINGS,
    ...ANY_LINE_ENDINGS,
    "commit",
    "--allow-empty",
    "--cleanup=whitespace",
    "--file=-",
    ...paths,
  ];
  if (limits) return superviseCommit(repository, args, request.message, limits);
  try {
    return await madeCommit(
      repository,
      await repository.git.with({ input: request.message, env: OWN_GIT_ENV }).run(...args),
    );
  } catch (error) {
    return { made: false, refusedBy: "git", output: messageOf(error) };
  }
}

async function superviseCommit(
  repository: Repository,
  args: string[],
  input: string,
  limits: CommitLimits,
): Promise<CommitResult> {
  // This waits for another git's lock on the index, as `Git` does.
  await repository.git.run("update-index", "-q", "--force-write-index");
  // Git exits 1 for any hook, but writes this file only once `pre-commit` has passed.
  const messageFile = path.join(repository.gitDir, "COMMIT_EDITMSG");
  fs.rmSync(messageFile, { force: true });
  const output = new Digest();
  let summary = "";
  const { exitCode, ended } = await runProcess(["git", ...args], {
    cwd: repository.root,
    input,
    env: { ...repository.hookEnv, ...OWN_GIT_ENV },
    mark: GIT_MARK,
    ...limits,
    onLine(line, stream) {
      output.add(line);
      if (stream === "stdout") summary ||= line;
    },
  });
  if (exitCode === 0) return madeCommit(repository, summary);
  limits.signal?.throwIfAborted();
  if (ended === "timeout")
    output.add("The commit ran past timeouts.gate, and was stopped. If it needs longer, raise that.");
  const byPreCommit = (exitCode === 1 || ended === "timeout") && !fs.existsSync(messageFile);
  return {
    made: false,
    refusedBy: byPreCommit ? "pre-commit" : "git",
    output: output.text,
    timedOut: ended === "timeout",
  };
}

async function madeCommit({ git }: Repository, summary: string): Promise<CommitResult> {
  return { made: true, commit: SUMMARY.exec(summary)?.[1] ?? (await git.run("rev-parse", "HEAD")) };
}

export function commitRefused(what: string, output: string): ArcError {
  return new ArcError(
    `git did not commit ${what}:\n${output || "(a hook refused it without a word)"}\n` +
      "Mend the hook, the signing key or `commit.message` in .arc/config.yaml, then run the same command again. No work is lost.",
  );
}
