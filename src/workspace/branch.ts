import type { Git } from "../git/git.ts";
import { currentBranch, defaultBranch, listRefs, onOrigin, refsOfBranch } from "../git/repository.ts";
import { ArcError } from "../text/errors.ts";

export interface BranchChoice {
  name: string;
  /** Why this one, to tell the user. */
  why: string;
  isCurrent: boolean;
  /** The ref that holds it already, when it has commits that HEAD lacks or is the default branch. */
  ahead?: string;
  defaultRef?: string;
}

/** `--branch`; else the current branch, unless that is the default branch or another feature's; else the feature's name. */
export async function chooseBranch(
  git: Git,
  feature: string,
  asked?: string,
  { mayBeCurrent = true } = {},
): Promise<BranchChoice> {
  const [current, main] = await Promise.all([currentBranch(git), defaultBranchFor(git, feature)]);
  const choose = async (name: string, why: string): Promise<BranchChoice> => {
    const isCurrent = name === current;
    // The default branch is never moved forward to HEAD, which would hand it another branch's commits.
    const ahead = isCurrent ? undefined : name === main?.name ? main.ref : await refAhead(git, name);
    return { name, why, isCurrent, ahead, defaultRef: main?.ref };
  };
  if (asked !== undefined) return choose(asked, "named by --branch");
  // Before the first commit, the branch that is checked out becomes the default one.
  const defaultName = main?.name ?? ((await git.resolve("HEAD")) ? undefined : current);
  if (mayBeCurrent && current !== undefined && current !== defaultName) {
    if (current === feature || !(await belongsToAnotherFeature(git, current, feature, main?.ref)))
      return choose(current, "the current branch");
  }
  return choose(feature, feature === defaultName ? DEFAULT_BRANCH : BY_BRANCH_NAME);
}

/** The default branch, unless it is the one being worked on. */
export function otherDefaultRef({ name, defaultRef }: BranchChoice): string | undefined {
  return defaultRef === `refs/heads/${name}` ? undefined : defaultRef;
}

export const BY_BRANCH_NAME = "the backlog's branchName";
const DEFAULT_BRANCH = "the default branch";

export async function checkBranchChoice(git: Git, { name, why, isCurrent }: BranchChoice): Promise<void> {
  if (why === DEFAULT_BRANCH) {
    throw new ArcError(
      `The backlog's branchName is ${name}, the default branch. Give it another name, or pass \`--branch ${name}\` to commit there.`,
    );
  }
  if (
    !isCurrent &&
    (name.startsWith("-") || name === "HEAD" || (await git.ask("check-ref-format", `refs/heads/${name}`)) === undefined)
  ) {
    throw new ArcError(
      `"${name}" (${why}) is not a name that git allows for a branch. Use one such as feature/checkout.`,
    );
  }
}

/** Where `tip` left `base`. A local branch counts with its remote's, since people rebase on that and leave their own behind. */
export async function forkPoint(git: Git, base: string, tip: string): Promise<string | undefined> {
  const remote = onOrigin(base);
  const [head, ...others] = await Promise.all([tip, base, remote].map((name) => git.resolve(name)));
  const bases = others.filter((commit) => commit !== undefined);
  return head && bases.length > 0 ? git.ask("merge-base", head, ...bases) : undefined;
}

/** A base in a form that stays where it is while stories land on `branch`, as HEAD~2 does not. */
export async function pinBase(git: Git, base: string, branch: string): Promise<string> {
  const ref = await git.fullName(base);
  const isSteady = ref?.startsWith("refs/") && ref !== `refs/heads/${branch}`;
  return (isSteady ? ref : await git.resolve(base)) ?? base;
}

// In a clone of a checkout that was on the feature's branch, origin/HEAD names that branch.
async function defaultBranchFor(git: Git, feature: string): ReturnType<typeof defaultBranch> {
  const main = await defaultBranch(git);
  if (main?.name !== feature || (await newestFeature(git, main.ref))?.owner !== feature) return main;
  return (await defaultBranch(git, { ignoreOriginHead: true })) ?? main;
}

/** The feature that ARC last made a commit for. An export counts as a feature of its own. */
async function newestFeature(git: Git, ref: string): Promise<{ commit: string; owner: string } | undefined> {
  const format = "--format=%H%n%(trailers:key=Arc-Feature,valueonly)%(trailers:key=Arc-Export)";
  const newest = await git.run(
    "log",
    "-1",
    "--ignore-missing",
    "--no-show-signature",
    "--grep=^Arc-Feature: ",
    "--grep=^Arc-Export: ",
    format,
    ref,
    "--",
  );
  const [commit, owner] = newest.split("\n");
  return commit && owner ? { commit, owner } : undefined;
}

async function belongsToAnotherFeature(
  git: Git,
  branch: string,
  feature: string,
  defaultRef: string | undefined,
): Promise<boolean> {
  const { commit, owner } = (await newestFeature(git, "HEAD")) ?? {};
  if (!commit || !owner || owner === feature) return false;
  return owner === branch || defaultRef === undefined || !(await git.isAncestor(commit, defaultRef));
}

async function refAhead(git: Git, name: string): Promise<string | undefined> {
  const known = await listRefs(git, refsOfBranch(name));
  const ref = refsOfBranch(name).find((candidate) => known.has(candidate));
  return ref && (await git.run("rev-list", "-1", "--ignore-missing", ref, "^HEAD", "--")) ? ref : undefined;
}
