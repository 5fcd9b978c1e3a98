import fs from "node:fs";
import path from "node:path";
import { recallBacklog } from "../../backlog/opening/last-used.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import type { Git } from "../../git/git.ts";
import { besideCheckout, listRefs, onOrigin, type Repository, refsOfBranch } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { featurePaths, PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { chooseBranch } from "../../workspace/branch.ts";
import { featureCommits } from "../commits/commit-message.ts";
import { readFlightRecord } from "../in-flight.ts";
import { peekAtFeature } from "../peek.ts";

/** The work that an export copies. */
export interface ExportSource {
  feature: string;
  branch: string;
  tip: string;
  /** The commits whose history is not the feature's. */
  bases: string[];
  /** What is always ARC's, and never exported. */
  ownPaths: string[];
}

export interface SourceRequest {
  file?: string;
  tag?: string;
  branch?: string;
  base?: string;
}

/** Finds the feature's commits, whichever branch is checked out. */
export async function findExportSource(repository: Repository, request: SourceRequest): Promise<ExportSource> {
  const { git } = repository;
  const { opened, branch: chosen } = await peekAtFeature(repository, request).catch(
    async (error: unknown) => (await peekElsewhere(repository, request.branch)) ?? Promise.reject(error),
  );
  const { branchName: feature, importedFrom } = opened.document.backlog;
  const lastRun = new History(journalPath(repository), feature).lastRun?.branch;
  // A run would take the current branch, which may be one of the user's own.
  for (const branch of new Set(request.branch ? [request.branch] : [lastRun ?? feature, feature, chosen.name])) {
    const tip = await checkedTip(repository, branch);
    const first = tip && (await featureCommits(git, tip, feature)).at(-1)?.commit;
    if (!tip || !first) continue;
    // On the default branch itself, the feature starts at its first commit.
    const usual = refsOfBranch(branch).includes(chosen.defaultRef ?? "") ? undefined : chosen.defaultRef;
    const bases = await basesOf(git, request.base ?? usual ?? `${first}^`);
    return {
      feature,
      branch,
      tip,
      bases,
      ownPaths: [PATHS.folder, opened.path, ...(importedFrom ? [importedFrom.file] : [])],
    };
  }
  throw new ArcError(
    `${feature} has no commits on ${chosen.name}, so there is nothing to export. \`arc run\` builds it; --branch names the branch that has its work.`,
  );
}

/** Where ARC's files are not wanted, only the feature's branch has the backlog. */
async function peekElsewhere(
  repository: Repository,
  asked: string | undefined,
): Promise<Awaited<ReturnType<typeof peekAtFeature>> | undefined> {
  const { git, root } = repository;
  const file = recallBacklog(repository)?.path ?? featurePaths(repository.feature).backlog;
  if (fs.existsSync(path.join(root, file))) return undefined;
  const newest = ["log", "-1", "--no-show-signature", "--format=%S", "--branches", "--", `:(top,literal)${file}`];
  const name = asked ?? (await git.run(...newest));
  const tip = name && (await checkedTip(repository, name));
  const bytes = tip && (await git.readFile(tip, file));
  if (!bytes) return undefined;
  const document = parseBacklog(bytes, file);
  return { opened: { path: file, document }, branch: await chooseBranch(git, document.backlog.branchName, name) };
}

/** While a run is at work, or after a kill, the branch may hold an agent's commits that nothing has checked. */
async function checkedTip(repository: Repository, branch: string): Promise<string | undefined> {
  const { git } = repository;
  const flight = [repository, besideCheckout(repository)].map(readFlightRecord).find((each) => each?.branch === branch);
  if (flight) return git.resolve(flight.tip);
  const known = await listRefs(git, refsOfBranch(branch));
  const ref = refsOfBranch(branch).find((each) => known.has(each));
  return ref && git.resolve(ref);
}

/** A local branch counts with its remote's, since people merge that and leave their own behind. */
async function basesOf(git: Git, base: string): Promise<string[]> {
  const commit = await git.resolve(base);
  if (!commit)
    throw new ArcError(
      `The base ${base} is not a branch or a commit of this repository. Name one with --base; a shallow clone needs \`git fetch --unshallow\` first.`,
    );
  const ref = await git.fullName(base);
  const remote = ref && (await git.resolve(onOrigin(ref)));
  return remote ? [commit, remote] : [commit];
}
