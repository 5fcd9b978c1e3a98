import fs from "node:fs";
import path from "node:path";
import { isInSource } from "../../backlog/input.ts";
import type { Backlog } from "../../backlog/model.ts";
import type { Upstream } from "../../feature/commits/upstream.ts";
import { withExportAsOriginal } from "../../feature/export/merged-copy.ts";
import type { Conflict } from "../../git/merge.ts";
import { ArcError, orUndefined } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { dropPythonCache } from "../../verify/evidence/stale-output.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Run } from "../run.ts";
import { isOwnFile, mergeOwnFiles } from "./own-files.ts";

/** The base, merged into the working tree as far as git and ARC can. */
export interface Merge {
  upstream: Upstream;
  /** The feature's tip. */
  tip: string;
  /** The last commit that both have. */
  fork: string;
  /** The files, with conflict markers. */
  tree: string;
  /** Those that are left for the agent. */
  conflicts: Conflict[];
  backlog: Backlog;
  /** What the user should know of ARC's own files, once the merge has landed. */
  notes: string[];
}

/** Refuses a merge that cannot begin. Gives the last commit that both sides have. */
export async function findFork({ git, tip, root }: Workspace, { name, commit }: Upstream): Promise<string> {
  const fork = await git.ask("merge-base", tip, commit);
  if (!fork) {
    throw new ArcError(
      `${name} and this branch have no commit in common. In a shallow clone, \`git fetch --unshallow\` brings it; else name another base with --base.`,
    );
  }
  // Git would overwrite an ignored file without a word.
  const brought = new Set(await git.changedPaths(fork, commit));
  const added = await git.list("diff-tree", "-r", "-z", "--name-only", "--diff-filter=A", tip, commit);
  const inTheWay: string[] = [];
  for (const file of added.filter((each) => brought.has(each))) {
    if (orUndefined(() => fs.lstatSync(path.join(root, file))) && !(await git.entry(tip, file))) inTheWay.push(file);
  }
  if (inTheWay.length > 0) {
    throw new ArcError(
      `${name} has ${shortList(inTheWay)}, which would overwrite what git ignores here. Move yours away, then \`arc sync\` again.`,
    );
  }
  return fork;
}

export async function mergeUpstream(run: Run, upstream: Upstream, fork: string): Promise<Merge> {
  const { workspace } = run.main;
  const { tip, git, root } = workspace;
  const { importedFrom } = run.feature.document.backlog;
  const isUnexported = (file: string): boolean => isOwnFile(run.feature, file) || isInSource(file, importedFrom?.file);
  const { commit } = upstream;
  const merged = await withExportAsOriginal(workspace.repository, commit, tip, isUnexported);
  run.branch.inFlight.noteSync({ commit: merged, holdsMergeHead: true });
  const all = await workspace.merge(merged);
  run.branch.inFlight.noteSync({ commit });
  const { backlog, notes } = await mergeOwnFiles(run, { upstream, tip, fork }, all);
  dropPythonCache(root, await git.changedPaths(tip, workspace.tree));
  const conflicts = all.filter((conflict) => !isOwnFile(run.feature, conflict.path));
  return { upstream, tip, fork, tree: workspace.tree, conflicts, backlog, notes };
}
