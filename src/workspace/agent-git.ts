import fs from "node:fs";
import path from "node:path";
import type { EventBus } from "../journal/bus.ts";
import { undoAgentMoves } from "./git-repairs.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Captures a workspace after an agent's call, and repairs what the agent did to git beyond HEAD:
 * commits on the default branch, and work that it left in the stash. Call it before, and its result after.
 */
export function watchAgentGit(
  workspace: Workspace,
  defaultRef: string | undefined,
  bus: EventBus,
): () => Promise<void> {
  const { commonDir, gitDir, git } = workspace.repository;
  const reflogSize = (ref: string | undefined): number =>
    (ref && fs.statSync(path.join(commonDir, "logs", ref), { throwIfNoEntry: false })?.size) || 0;
  const before = { stash: reflogSize("refs/stash"), main: reflogSize(defaultRef) };
  return async () => {
    await workspace.capture();
    if (defaultRef && reflogSize(defaultRef) !== before.main) {
      const ref = await undoAgentMoves(git, defaultRef, workspace.shelf);
      if (ref) bus.emit({ event: "work_set_aside", why: "overwritten", ref });
    }
    // All worktrees share one stash, so only in the main one is a new entry surely this agent's.
    if (gitDir !== commonDir || reflogSize("refs/stash") <= before.stash) return;
    if ((await git.run("diff-tree", "-r", "--name-only", workspace.tip, workspace.tree)) !== "") return;
    await git.ask("stash", "apply");
    await workspace.capture();
  };
}
