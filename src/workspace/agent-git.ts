import fs from "node:fs";
import path from "node:path";
import { outlastIndexLock } from "../git/lock.ts";
import type { EventBus } from "../journal/bus.ts";
import { readBytes, readText, writeAtomically } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { shortList } from "../text/format.ts";
import { COMMIT_HOOKS } from "./commit.ts";
import { undoAgentMoves } from "./git-repairs.ts";
import { forcedFiles } from "./ignored.ts";
import type { Workspace } from "./workspace.ts";

interface StashEntry {
  commit: string;
  message: string;
}

/**
 * Captures an agent's edits, or takes them back unless it `mayEdit`, and repairs what it did to git beyond HEAD: a lock that
 * it left, commits on the default branch, the stash, and a config that git ignores. Call it before, and its result after.
 */
export function watchAgentGit(
  workspace: Workspace,
  defaultRef: string | undefined,
  bus: EventBus,
  mayEdit: boolean,
): () => Promise<void> {
  const { commonDir, git, root } = workspace.repository;
  const mainMoves = (): number =>
    (defaultRef && fs.statSync(path.join(commonDir, "logs", defaultRef), { throwIfNoEntry: false })?.size) || 0;
  const before = {
    tree: workspace.tree,
    stash: readStash(commonDir),
    main: mainMoves(),
    settings: commitSettings(commonDir),
    config: readBytes(path.join(root, PATHS.config)),
  };
  return async () => {
    await outlastIndexLock(workspace.repository);
    const forced = mayEdit ? await forcedFiles(workspace, bus) : [];
    await (mayEdit ? workspace.capture() : workspace.restore(before.tree));
    if (forced.length > 0) await workspace.add(forced);
    if (defaultRef && mainMoves() !== before.main) {
      const ref = await undoAgentMoves(git, defaultRef, workspace.savedWork);
      if (ref) bus.emit({ event: "work_set_aside", why: "overwritten", ref });
    }
    const settings = commitSettings(commonDir);
    const changed = [...lackingIn(settings, before.settings), ...lackingIn(before.settings, settings)];
    // Only a warning: a story may well install hooks.
    if (changed.length > 0)
      bus.warn(
        `How git commits here was changed while the agent worked. Check these in ${commonDir}: ${shortList(changed)}.`,
      );
    await repairStash(workspace, before.stash, bus, mayEdit);
    if (before.config) await putBackIgnoredConfig(workspace, before.config, bus);
  };
}

/** The repository's own hooks, and the lines of its config that set hooks, signing and the author. */
function commitSettings(commonDir: string): string[] {
  const config = readText(path.join(commonDir, "config")) ?? "";
  const hooks = COMMIT_HOOKS.map((hook) => `hooks/${hook}`).filter((hook) => fs.existsSync(path.join(commonDir, hook)));
  return [...(config.match(/\b(hooksPath|gpgSign|signingKey|name|email) *=.*/gi) ?? []), ...hooks];
}

function lackingIn(others: readonly string[], all: readonly string[]): string[] {
  return all.filter((item) => !others.includes(item));
}

async function repairStash(
  workspace: Workspace,
  before: readonly StashEntry[],
  bus: EventBus,
  mayEdit: boolean,
): Promise<void> {
  const { commonDir, gitDir, git } = workspace.repository;
  const after = readStash(commonDir);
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
    await git.run("stash", "store", `--message=${message}`, commit);
    bus.warn(
      `"${message}" left the stash while the agent worked, and is put back.${mayEdit ? " If the agent popped it, the story holds its changes." : ""}`,
    );
  }
}

/** Oldest first. */
function readStash(commonDir: string): StashEntry[] {
  const log = readText(path.join(commonDir, "logs", "refs", "stash")) ?? "";
  return [...log.matchAll(/^\w+ (\w+) .*?\t(.*)$/gm)].map(([, commit = "", message = ""]) => ({ commit, message }));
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
