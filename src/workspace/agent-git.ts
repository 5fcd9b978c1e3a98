import path from "node:path";
import { outlastIndexLock } from "../git/lock.ts";
import type { EventBus } from "../journal/bus.ts";
import { readBytes, writeAtomically } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { shortList } from "../text/format.ts";
import { agentHeads, undoAgentMerge } from "./agent-merge.ts";
import { undoAgentMoves } from "./git-repairs.ts";
import type { StashEntry } from "./git-state.ts";
import { readGitState } from "./git-state.ts";
import { forcedFiles } from "./ignored.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Captures an agent's edits, or takes them back unless it `mayEdit`, and repairs what it did to git beyond HEAD: a lock that
 * it left, commits on the default branch, the stash, and a config that git ignores. Call it before, and its result after.
 * That gives a ref when the agent merged the default branch, and its edits were taken back for it.
 */
export async function watchAgentGit(
  workspace: Workspace,
  defaultRef: string | undefined,
  bus: EventBus,
  mayEdit: boolean,
): Promise<() => Promise<string | undefined>> {
  const { repository, git, root, tree } = workspace;
  const config = readBytes(path.join(root, PATHS.config));
  const before = await readGitState(repository, defaultRef);
  return async () => {
    await outlastIndexLock(workspace.repository);
    const forced = mayEdit ? await forcedFiles(workspace, bus) : [];
    const heads = mayEdit && defaultRef ? await agentHeads(workspace) : [];
    await (mayEdit ? workspace.capture() : workspace.restore(tree));
    if (forced.length > 0) await workspace.add(forced);
    const after = await readGitState(repository, defaultRef);
    if (defaultRef && after.defaultTip !== before.defaultTip) {
      const ref = await undoAgentMoves(git, defaultRef, workspace.savedWork);
      if (ref) bus.emit({ event: "work_set_aside", why: "overwritten", ref });
    }
    const [old, now] = [before.commitSettings, after.commitSettings];
    const changed = [...lackingIn(now, old), ...lackingIn(old, now)];
    // Only a warning: a story may well install hooks.
    if (changed.length > 0)
      bus.warn(
        `How git commits here was changed while the agent worked. Check these in ${repository.commonDir}: ${shortList(changed)}.`,
      );
    await repairStash(workspace, before.stash, after.stash, bus, mayEdit);
    if (config) await putBackIgnoredConfig(workspace, config, bus);
    const ref = defaultRef && (await undoAgentMerge(workspace, heads, defaultRef, tree));
    if (ref) bus.emit({ event: "work_set_aside", why: "overwritten", ref });
    return ref;
  };
}

function lackingIn(others: readonly string[], all: readonly string[]): string[] {
  return all.filter((item) => !others.includes(item));
}

async function repairStash(
  workspace: Workspace,
  before: readonly StashEntry[],
  after: readonly StashEntry[],
  bus: EventBus,
  mayEdit: boolean,
): Promise<void> {
  const { commonDir, gitDir, git } = workspace.repository;
  const lacking = (all: readonly StashEntry[], others: readonly StashEntry[]): StashEntry[] =>
    all.filter(({ commit }) => !others.some((other) => other.commit === commit));
  // All worktrees share one stash, so only in the main one is a new entry surely this agent's.
  const hasStashed = gitDir === commonDir && lacking(after, before).length > 0;
  if (mayEdit && hasStashed && (await git.changedPaths(workspace.tip, workspace.tree)).length === 0) {
    await git.attempt("stash", "apply");
    await workspace.capture();
  }
  // On a clean tree, an agent's `git stash` saves nothing, and its `git stash pop` takes the user's entry.
  for (const { commit, message } of lacking(before, after)) {
    if (gitDir !== commonDir && !(await holdsChangeOf(workspace, commit))) {
      // The user is at work in their checkout, and has most likely popped it there.
      const ref = await workspace.savedWork.keep("stash", commit, [`${commit}^`, commit]);
      bus.inform(`"${message}" left the stash while the agent worked. If you did not take it, it is in ${ref}.`);
      continue;
    }
    await git.run("stash", "store", `--message=${message}`, commit);
    bus.warn(
      `"${message}" left the stash while the agent worked, and is put back.${mayEdit ? " If the agent popped it, the story holds its changes." : ""}`,
    );
  }
}

async function holdsChangeOf({ git, tip, tree }: Workspace, commit: string): Promise<boolean> {
  const changed = new Set(await git.changedPaths(tip, tree));
  return (await git.changedPaths(`${commit}^`, commit)).some((file) => changed.has(file));
}

// A committed config is put back with ARC's other files.
async function putBackIgnoredConfig(workspace: Workspace, config: Buffer, bus: EventBus): Promise<void> {
  const file = path.join(workspace.root, PATHS.config);
  const found = readBytes(file);
  const { git, tip } = workspace;
  if (found?.equals(config) || ((await git.resolve(tip)) && (await git.entry(tip, PATHS.config)))) return;
  const ref = found && (await workspace.savedWork.keepFile("config", path.basename(file), found.toString()));
  writeAtomically(file, config);
  bus.warn(`${PATHS.config} was changed, and is put back.${ref ? ` The changed one is in ${ref}.` : ""}`);
}
