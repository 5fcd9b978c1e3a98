import fs from "node:fs";
import { loadConfig } from "../../config/load.ts";
import { checkSyntax, fillIn } from "../../context/templates.ts";
import { readCommits } from "../../git/commits.ts";
import type { Git } from "../../git/git.ts";
import { defaultBranch, type Repository, refsOfBranch } from "../../git/repository.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { count, oneLine, shellWord, shortList } from "../../text/format.ts";
import { checkBranchChoice } from "../../workspace/branch.ts";
import { copyCommits } from "./copy-commits.ts";
import { publishedExport } from "./published.ts";
import type { ExportSource } from "./source.ts";

export interface Exported {
  /** By the feature's commit, its copy. */
  ids: Map<string, string>;
  /** How many of them the branch has gained. */
  added: number;
  /** The remote's branch is an export of commits that the feature no longer has. */
  differsFromRemote: boolean;
}

/** The export that the feature's pull request has, else the config's. */
export function usualExportName(
  repository: Repository,
  { feature, branch }: Pick<ExportSource, "feature" | "branch">,
): string | undefined {
  const published = publishedExport(repository, feature);
  const { exportBranch } = loadConfig(repository.root);
  if (published !== undefined || exportBranch === undefined) return published;
  checkSyntax(exportBranch, `exportBranch in ${PATHS.config}`);
  return fillIn(exportBranch, { branch });
}

/** Refuses a branch that an export must not move. */
export async function checkExportName(
  git: Git,
  name: string,
  { feature, branch, base }: { feature: string; branch: string; base?: string },
): Promise<void> {
  await checkBranchChoice(git, { name, why: "the branch to export to", isCurrent: false });
  const other = `Name another, such as ${shellWord(`${branch}-export`)}.`;
  const refusal = (what: string, way = other): ArcError =>
    new ArcError(`ARC cannot export to ${name}, which is ${what}. ${way}`);
  if (name === feature || name === branch) throw refusal("the feature's own branch");
  if (name === (await defaultBranch(git))?.name) throw refusal("the default branch");
  if (base !== undefined && refsOfBranch(name).includes((await git.fullName(base)) ?? "")) throw refusal("the base");
  const lines = (await git.run("for-each-ref", "--format=%(refname:lstrip=2) %(worktreepath)", "refs/heads")).split(
    "\n",
  );
  for (const line of lines) {
    const [each = "", ...words] = line.split(" ");
    const folder = words.join(" ");
    if (each === name && folder) throw refusal(`checked out in ${folder}`, "Switch to another branch there first.");
    if (name.startsWith(`${each}/`) || each.startsWith(`${name}/`))
      throw refusal(`a name that git cannot have beside the branch ${each}`);
  }
}

/** Brings a branch up to the feature's commits without ARC's files. It only ever adds commits. Undefined when there are none. */
export async function exportBranch(
  repository: Repository,
  source: ExportSource,
  name: string,
): Promise<Exported | undefined> {
  const { git, stateDir } = repository;
  const [local, remote] = await Promise.all(refsOfBranch(name).map((ref) => git.resolve(ref)));
  // Another clone may have exported and pushed since this one did.
  const earlier = local && !(remote && (await git.isAncestor(local, remote))) ? local : remote;
  fs.mkdirSync(stateDir, { recursive: true });
  const { tip, ids } = await copyCommits(repository, source, earlier);
  if (!tip) return undefined;
  if (local && !(await git.isAncestor(local, tip))) throw await wouldLose(git, name, local, tip);
  const differsFromRemote = remote !== undefined && !(await git.isAncestor(remote, tip));
  if (differsFromRemote && (await hasOthersCommits(git, remote, tip, source)))
    throw await wouldLose(git, `origin/${name}`, remote, tip);
  // With the old value, git refuses if the branch has moved meanwhile.
  await git.run("update-ref", "-m", "arc export", `refs/heads/${name}`, tip, local ?? "");
  const fresh = new Set(
    (await git.run("rev-list", tip, "--not", ...source.bases, ...(local ? [local] : []))).split("\n"),
  );
  return { ids, added: [...ids.values()].filter((id) => fresh.has(id)).length, differsFromRemote };
}

/** After a rebase, an earlier export's commits still have their trailer, or the author and message of a new copy. */
async function hasOthersCommits(git: Git, branch: string, tip: string, source: ExportSource): Promise<boolean> {
  const [theirs, ours] = await Promise.all([
    readCommits(git, branch, "--not", tip, ...source.bases),
    readCommits(git, tip, "--not", ...source.bases),
  ]);
  const copies = new Set(ours.map(({ author, message }) => JSON.stringify([author, message])));
  return theirs.some(
    ({ author, message }) => !/^Arc-Export: /m.test(message) && !copies.has(JSON.stringify([author, message])),
  );
}

async function wouldLose(git: Git, name: string, branch: string, tip: string): Promise<ArcError> {
  const lost = (await readCommits(git, branch, `^${tip}`)).reverse();
  const listed = lost.map(({ id, message }) => `${id.slice(0, 7)} (${oneLine(message.split("\n")[0] ?? "", 50)})`);
  const moveAside = name.startsWith("origin/")
    ? ""
    : `, or move this one aside: git branch -m ${shellWord(name)} ${shellWord(`${name}-old`)}`;
  return new ArcError(
    `${name} has ${count(lost.length, "commit")} that this export lacks, so ARC leaves it as it is: ${shortList(listed, 3)}.\n` +
      "Someone committed there, or the feature's commits were rewritten since. Cherry-pick what must stay onto the feature's branch.\n" +
      `Then export to another name${moveAside}`,
  );
}
