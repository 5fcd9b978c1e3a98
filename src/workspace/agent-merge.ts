import fs from "node:fs";
import path from "node:path";
import { readText } from "../os/files.ts";
import { forkPoint } from "./branch.ts";
import type { Workspace } from "./workspace.ts";

/** The commits that an agent has checked out or begun to merge. Call it before the capture, which forgets them. */
export async function agentHeads({ git, tip, isIndexChanged, repository }: Workspace): Promise<string[]> {
  if (!isIndexChanged) return [];
  // A squash leaves only its message, which must not count against the next call too.
  const squashMessage = path.join(repository.gitDir, "SQUASH_MSG");
  const squashed = readText(squashMessage)?.match(/(?<=^commit )\w+/m) ?? [];
  fs.rmSync(squashMessage, { force: true });
  const heads = await Promise.all(["HEAD", "MERGE_HEAD", ...squashed].map((name) => git.resolve(name)));
  return heads.filter((head) => head !== undefined).filter((head) => head !== tip);
}

/**
 * Takes back a call that brought in the default branch's changes, by a merge, a rebase or a switch: they would land as the
 * agent's own, and the branch would stay unmerged. Gives the ref that keeps what the call left.
 */
export async function undoAgentMerge(
  workspace: Workspace,
  heads: readonly string[],
  defaultRef: string,
  treeBefore: string,
): Promise<string | undefined> {
  const { git, tip, tree } = workspace;
  for (const head of heads) {
    const reached = await forkPoint(git, defaultRef, head);
    const fork = reached && (await git.ask("merge-base", tip, reached));
    if (!reached || !fork || fork === reached) continue;
    const changes = await Promise.all([git.changedPaths(fork, reached), git.changedPaths(treeBefore, tree)]);
    if (changes.some((paths) => paths.length === 0)) continue;
    const ref = await workspace.setAside("agent-merge");
    await workspace.restore(treeBefore);
    return ref;
  }
  return undefined;
}
