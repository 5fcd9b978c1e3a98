import { readStory } from "../../backlog/fields/story.ts";
import { type Changes, readChanges } from "../../git/changes.ts";
import { withEntries } from "../../git/trees.ts";
import type { CheckPolicy } from "../../verify/checks/policy.ts";
import type { Finding } from "../../verify/guards/finding.ts";
import { flagsInDiff } from "../../verify/guards/flags/diff-flags.ts";
import { findShortcuts } from "../../verify/guards/index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Merge } from "./merge.ts";

/** What each side has changed since the fork. */
export type SideChanges = Record<"ours" | "theirs", Changes>;

/**
 * The shortcuts in the captured resolution. It is compared with each side's version of the conflicts, and what the other
 * side did itself is not the agent's. No judge sees it, so what a story could have excused or confirmed is refused.
 */
export async function shortcutsInResolution(
  { repository, git, tree }: Workspace,
  merge: Merge,
  sides: SideChanges,
  policy: CheckPolicy,
): Promise<string[]> {
  const gates = Object.values(policy.gates);
  const input = { story: readStory({}, []).story, gates, commands: [...gates, ...policy.guardedCommands] };
  const findingsIn = async (changes: Changes): Promise<Finding[]> => [
    ...(await findShortcuts({ ...input, changes })),
    ...(await flagsInDiff(changes)).map(({ file, text }) => ({ path: file, message: text, waivedBy: [] })),
  ];
  const moves = [...sides.ours.files, ...sides.theirs.files].filter(({ status }) => status === "renamed");
  const newPaths = new Map(moves.map(({ oldPath, path }) => [oldPath, path]));
  // Following one side's deletion of a file is that side's doing.
  const kept: Merge["conflicts"] = [];
  for (const conflict of merge.conflicts)
    if ((conflict.ours && conflict.theirs) || (await git.entry(tree, conflict.path))) kept.push(conflict);

  const messages = new Set<string>();
  for (const [side, other] of [
    ["ours", "theirs"],
    ["theirs", "ours"],
  ] as const) {
    const entries = merge.conflicts.map((conflict) => ({
      path: conflict.path,
      entry: kept.includes(conflict) ? (conflict[side] ?? conflict[other]) : undefined,
    }));
    const found = await findingsIn(await readChanges(git, await withEntries(repository, merge.tree, entries), tree));
    const known = new Set(
      found.length > 0 ? (await findingsIn(sides[other])).map((each) => keyOf(each, newPaths)) : [],
    );
    for (const finding of found) if (!known.has(keyOf(finding, newPaths))) messages.add(finding.message);
  }
  return [...messages];
}

/** The message of a lost test names the others that its file lost, so only the test's own name tells it. */
function keyOf({ path, message, waivedBy }: Finding, newPaths: ReadonlyMap<string, string>): string {
  const lost = waivedBy.findLast(({ action }) => action === "delete" || action === "remove cases");
  return lost ? `${newPaths.get(path) ?? path}\0${lost.name === path ? "" : lost.name}` : message;
}
