import { type Conflict, mergeText } from "../../git/merge.ts";
import { shortList } from "../../text/format.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Merge } from "./merge.ts";

type Side = "ours" | "theirs";

/**
 * After a `git reset --hard`, or with one side's version of a whole file, no marker is left and the gates may pass. But the
 * commit would record the other side as merged without its changes, and no later merge would bring them.
 */
export async function refuseLostChanges(workspace: Workspace, merge: Merge): Promise<Refusal | undefined> {
  for (const [kept, whose] of [
    ["ours", merge.upstream.name],
    ["theirs", "the feature"],
  ] as const) {
    const lost = await filesWithOnly(kept, workspace, merge);
    if (lost.length === 0) continue;
    const ref = await workspace.setAside("sync");
    await workspace.restore(merge.tree);
    return refuse(
      "merge",
      `It undoes what ${whose} changed in ${shortList(lost)}, where there was no conflict. That attempt is in ${ref}, and the conflicts are back.`,
    );
  }
  return undefined;
}

/** The files that have lost all that git had taken in from the other side. */
async function filesWithOnly(kept: Side, workspace: Workspace, merge: Merge): Promise<string[]> {
  const { git, tree } = workspace;
  const differing = new Set(await git.changedPaths(kept === "ours" ? merge.tip : merge.upstream.commit, tree));
  const lost: string[] = [];
  for (const file of await git.changedPaths(merge.tree, tree)) {
    const conflict = merge.conflicts.find(({ path }) => path === file);
    if (conflict ? await lacksCleanPart(kept, workspace, conflict) : !differing.has(file)) lost.push(file);
  }
  return lost;
}

/** Whether the other side changed a file outside its conflicts too, and taking that out of the resolution changes nothing. */
async function lacksCleanPart(kept: Side, { git, repository, tree }: Workspace, conflict: Conflict): Promise<boolean> {
  const [base, mine, other] = await Promise.all(
    [conflict.base, conflict[kept], conflict[kept === "ours" ? "theirs" : "ours"]].map(
      (entry) => entry && git.bytes("cat-file", "blob", entry.id),
    ),
  );
  const resolved = await git.readFile(tree, conflict.path);
  if (!base || !mine || !other || !resolved) return false;
  const withCleanPart = await mergeText(repository, { base, ours: mine, theirs: other }, "ours");
  if (!withCleanPart || withCleanPart.equals(mine)) return false;
  const without = await mergeText(repository, { base: withCleanPart, ours: resolved, theirs: mine });
  return without?.equals(resolved) ?? false;
}
