import path from "node:path";
import { inspectBacklog } from "../../backlog/inspect.ts";
import { type BacklogDocument, isOpen } from "../../backlog/model.ts";
import { isSample } from "../../backlog/sample.ts";
import type { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { readBytes } from "../../os/files.ts";
import { featurePaths, SEVERAL_FEATURES } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { count } from "../../text/format.ts";

/** The backlog that a plan would replace. The untouched sample of `arc init` counts as none. */
export interface ExistingBacklog {
  bytes: Buffer;
  feature: string | undefined;
  /** Why it must not be replaced without `--force`. */
  unfinished: string | undefined;
}

/** `onBranch` is the same backlog with its progress, where that is not in the checkout. */
export async function readExisting(
  repository: Repository,
  onBranch?: BacklogDocument,
): Promise<ExistingBacklog | undefined> {
  const file = featurePaths(repository.feature).backlog;
  const bytes = readBytes(path.join(repository.root, file));
  if (!bytes || (!onBranch && isSample(bytes))) return undefined;
  try {
    const { branchName, stories } = (onBranch ?? (await inspectBacklog(bytes, file))).backlog;
    const open = stories.filter(isOpen).length;
    const unfinished = open > 0 ? `has ${count(open, "open story")} of ${branchName}` : undefined;
    return { bytes, feature: branchName, unfinished };
  } catch (error) {
    if (!(error instanceof ArcError)) throw error;
    return { bytes, feature: undefined, unfinished: "cannot be read, and may be unfinished" };
  }
}

export async function checkReplaceable(repository: Repository, onBranch: BacklogDocument | undefined): Promise<void> {
  const existing = await readExisting(repository, onBranch);
  if (!existing?.unfinished) return;
  const { backlog, archive } = featurePaths(repository.feature);
  throw new ArcError(
    `${backlog} ${existing.unfinished}. Finish it with \`arc run\`, or add --force to move it to ${archive}/ and plan anew. ${SEVERAL_FEATURES}`,
  );
}

/**
 * `feature/<name>`, numbered on if stories have landed under it. Ids start again in every plan, so under the old name
 * the new US-001 would be taken for the one that passed.
 */
export async function freeBranchName(git: Git, name: string): Promise<string> {
  const used = await featuresWithCommits(git);
  let branch = `feature/${name}`;
  for (let number = 2; used.has(branch); number++) branch = `feature/${name}-${number}`;
  return branch;
}

export async function checkBranchName(git: Git, branch: string): Promise<string> {
  if (branch.startsWith("-") || (await git.ask("check-ref-format", `refs/heads/${branch}`)) === undefined) {
    throw new ArcError(`--branch ${branch} is not a name that git allows. Use one such as feature/checkout.`);
  }
  if ((await featuresWithCommits(git)).has(branch)) {
    throw new ArcError(
      `Stories of ${branch} have landed already, and a new plan would reuse their ids. Give the plan another name; \`arc run --branch\` can still commit to that branch.`,
    );
  }
  return branch;
}

async function featuresWithCommits(git: Git): Promise<Set<string>> {
  const format = "--format=%(trailers:key=Arc-Feature,valueonly)";
  const log = await git.run("log", "--branches", "--remotes", "--no-show-signature", "--grep=^Arc-Feature: ", format);
  return new Set(log.split("\n"));
}
