import { type Commit, readCommits, signsCommits, writeCommit } from "../../git/commits.ts";
import type { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { withPathsFrom } from "../../git/trees.ts";
import { SETUP_FILES } from "../../project/ignores/edits.ts";
import { ArcError } from "../../text/errors.ts";
import type { ExportSource } from "./source.ts";

/** What stands for a commit of the feature in its export. */
interface Copy {
  id: string;
  tree: string;
  /** The newest commit of the base that it builds on. */
  base: string;
  /** The manuals and ignore files that so far only commits of ARC's own files have changed. */
  ownSetup: readonly string[];
}

export interface Copies {
  /** Undefined when no commit changes more than ARC's files. */
  tip: string | undefined;
  /** By the feature's commit, for those that were not dropped. */
  ids: Map<string, string>;
}

/**
 * Stores the feature's commits without ARC's files, on no branch. A copy depends only on its own history, so later ones
 * build on it. One that `earlier` has already is taken from there, since a new signature would give it another id.
 */
export async function copyCommits(repository: Repository, source: ExportSource, earlier?: string): Promise<Copies> {
  const { git } = repository;
  const range = [source.tip, "--not", ...source.bases];
  const commits = await readCommits(git, ...range);
  const [start] = commits[0]?.parents ?? [];
  const known = new Map(
    (earlier && start ? await readCommits(git, earlier, `^${start}`) : []).map((each) => [keyOf(each), each.id]),
  );
  const signs = await signsCommits(git);
  const changesTo = await setupChanges(git, range);
  const copies = new Map<string, Copy>();
  const ids = new Map<string, string>();
  const copyOf = async (id: string): Promise<Copy> =>
    copies.get(id) ?? { id, tree: await git.run("rev-parse", `${id}^{tree}`), base: id, ownSetup: SETUP_FILES };

  for (const commit of commits) {
    const parents = await Promise.all(commit.parents.map(copyOf));
    const [first] = parents;
    if (!first) throw noBase(source);
    const base = await newestBase(git, first.base, parents);
    const ownSetup = first.ownSetup.filter(
      (file) =>
        parents.every((parent) => parent.ownSetup.includes(file)) &&
        (holdsOnlyOwnFiles(commit) || !changesTo.get(file)?.has(commit.id)),
    );
    const tree = await withPathsFrom(repository, commit.tree, base, [...source.ownPaths, ...ownSetup]);
    const copy = {
      ...commit,
      tree,
      parents: [...new Set(parents.map(({ id }) => id))],
      message: exportedMessage(commit),
    };
    const isEmpty = copy.parents.length === 1 && tree === first.tree;
    const key = keyOf(copy);
    const same = known.get(key) ?? (key === keyOf(commit) ? commit.id : undefined);
    const id = isEmpty ? first.id : (same ?? (await writeCommit(git, copy, { signs })));
    copies.set(commit.id, { id, tree, base, ownSetup });
    if (!isEmpty) ids.set(commit.id, id);
  }
  return { tip: ids.size > 0 ? copies.get(source.tip)?.id : undefined, ids };
}

/** ARC finds a feature's commits by `Arc-Feature`, and must not take the copies for them. */
export function exportedMessage({ message }: Commit): string {
  return message.replace(/^Arc-Feature: /gm, "Arc-Export: ");
}

function keyOf({ tree, parents, author, message }: Commit): string {
  return JSON.stringify([tree, parents, author, message]);
}

function holdsOnlyOwnFiles({ message }: Commit): boolean {
  return /^Arc-Feature: /m.test(message) && !/^Arc-(Story|Revert): /m.test(message);
}

/** By file, the commits that change it. */
async function setupChanges(git: Git, range: readonly string[]): Promise<Map<string, Set<string>>> {
  const listed = SETUP_FILES.map(async (file) => {
    const ids = await git.run("rev-list", "--full-history", "--no-merges", ...range, "--", `:(top,literal)${file}`);
    return [file, new Set(ids.split("\n"))] as const;
  });
  return new Map(await Promise.all(listed));
}

async function newestBase(git: Git, first: string, parents: readonly Copy[]): Promise<string> {
  let newest = first;
  for (const { base } of parents) if (base !== newest && (await git.isAncestor(newest, base))) newest = base;
  return newest;
}

function noBase({ branch }: ExportSource): ArcError {
  return new ArcError(
    `The history of ${branch} does not lead back to its base. Name the base with --base; a shallow clone needs \`git fetch --unshallow\` first.`,
  );
}
