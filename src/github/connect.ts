import * as z from "zod";
import { loadConfig } from "../config/load.ts";
import type { Git } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import { findExecutable } from "../os/executable.ts";
import { ArcError } from "../text/errors.ts";
import { shellWord } from "../text/format.ts";
import { GitHub, GitHubError, type GitHubSite } from "./gh.ts";
import { type Address, isSame, nameOf, preferredRemote, pushRemote, type Remote } from "./remotes.ts";

const repositorySchema = z.object({
  id: z.string(),
  nameWithOwner: z.string(),
  isFork: z.boolean(),
  isArchived: z.boolean(),
  viewerPermission: z.string().nullable(),
  defaultBranchRef: z.object({ name: z.string() }).nullable(),
});

const REPOSITORY = `query($owner: String!, $name: String!) { repository(owner: $owner, name: $name) {
  id nameWithOwner isFork isArchived viewerPermission defaultBranchRef { name } } }`;
const BRANCH = `query($owner: String!, $name: String!, $ref: String!) { repository(owner: $owner, name: $name) {
  ref(qualifiedName: $ref) { name } } }`;

type KnownRepository = Remote & z.infer<typeof repositorySchema>;

/** The repositories on GitHub that a checkout belongs to. */
export interface Connection {
  github: GitHub;
  git: Git;
  /** Where branches are pushed. */
  head: KnownRepository;
  /** Where pull requests and issues are. It is `head`, unless that is a fork. */
  base: KnownRepository;
}

/** Throws unless gh is there, and its login can see the repositories. */
export async function connect(
  { root, git }: Repository,
  site: Pick<GitHubSite, "signal" | "warn">,
): Promise<Connection> {
  if (!findExecutable("gh"))
    throw new ArcError("This needs GitHub's `gh`, which is not on PATH. Install it, and run `gh auth login`.");
  const own = await pushRemote(git);
  const github = new GitHub({ ...site, root, host: own.host, limitWaitMs: loadConfig(root).timeouts.limitWait });
  const head = await describe(github, own);
  const preferred = await preferredRemote(git, own);
  // A copy that is no fork can have no pull request into its upstream.
  const isElsewhere = preferred && !isSame(preferred.remote, own) && (preferred.isChosen || head.isFork);
  return { github, git, head, base: isElsewhere ? await describe(github, preferred.remote) : head };
}

/** The branch that a pull request of `branch` goes into. Throws if there could be no such pull request. */
export async function checkTarget(connection: Connection, branch: string, asked: string | undefined): Promise<string> {
  const { github, git, head, base } = connection;
  if (head.viewerPermission === "READ" || head.viewerPermission === "TRIAGE")
    throw new ArcError(
      `The login of \`gh\` may not push to ${nameOf(head)}. \`gh repo fork --remote\` makes a fork, and ARC then opens the pull request from there.`,
    );
  const archived = [head, base].find(({ isArchived }) => isArchived);
  if (archived) throw new ArcError(`${nameOf(archived)} is archived, and takes no push and no pull request.`);
  if (branch === head.defaultBranchRef?.name)
    throw new ArcError(`--pr needs a feature branch, and ${branch} is the default one. Leave out --branch or --pr.`);
  const full = asked && (await git.fullName(asked));
  // For anything else, such as a commit, the default branch is the target.
  const target = /^refs\/(?:heads|remotes\/[^/]+)\/(.+)/.exec(full ?? "")?.[1] ?? base.defaultBranchRef?.name;
  const schema = z.object({ repository: z.object({ ref: z.object({}).nullable() }) });
  if (
    target &&
    (await github.query(BRANCH, { ...addressOf(base), ref: `refs/heads/${target}` }, schema)).repository.ref
  )
    return target;
  throw new ArcError(
    `${nameOf(base)} has no branch ${target ?? "yet"} for the pull request to go into. Push it first: git push ${shellWord(base.remote)} ${shellWord(target ?? "HEAD")}`,
  );
}

/** The variables that name a repository. */
export function addressOf({ owner, name }: Address): Address {
  return { owner, name };
}

async function describe(github: GitHub, remote: Remote): Promise<KnownRepository> {
  try {
    const { repository } = await github.query(
      REPOSITORY,
      addressOf(remote),
      z.object({ repository: repositorySchema }),
    );
    // It may have been renamed since it was cloned.
    const [owner = remote.owner, name = remote.name] = repository.nameWithOwner.split("/");
    return { ...remote, ...repository, owner, name };
  } catch (error) {
    if (!(error instanceof GitHubError) || error.kind !== "refused") throw error;
    throw new ArcError(
      `The login of \`gh\` cannot see ${nameOf(remote)}, which the remote ${remote.remote} names. ${error.message}\n\`gh auth status\` shows whose login it is.`,
    );
  }
}
