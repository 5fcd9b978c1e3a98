import { readChanges } from "../../git/changes.ts";
import { shortList } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import type { CheckPolicy } from "../../verify/checks/policy.ts";
import { guardPreservation } from "../../verify/guards/preservation.ts";
import { findSecrets } from "../../verify/guards/secrets.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import { touchedPaths } from "../../verify/screen.ts";
import type { Run } from "../run.ts";
import { type SideChanges, shortcutsInResolution } from "./guards.ts";
import { refuseLostChanges } from "./lost-changes.ts";
import { filesWithMarkers } from "./markers.ts";
import type { Merge } from "./merge.ts";

/** Those of some paths that no agent may change in a sync, which cannot wait for an approval. */
export function closedPaths({ config: { paths } }: Run, files: readonly string[]): string[] {
  return files.filter(pathMatcher([...paths.never, ...paths.askFirst]));
}

/** The checks that only read what the agent has made of the merge. What is not the agent's to change is put back first. */
export async function screenResolution(
  run: Run,
  merge: Merge,
  sides: SideChanges,
  policy: CheckPolicy,
): Promise<Refusal | undefined> {
  const { workspace } = run.main;
  const { git } = workspace;
  const conflicted = merge.conflicts.map(({ path }) => path);
  const undone = workspace.submoduleNotes.splice(0);
  if (undone.length > 0) return refuse("paths", `${undone.join(" ")} A sync cannot change a submodule's files.`);
  await putBackOthersFiles(run, merge);
  const lost = await refuseLostChanges(workspace, merge);
  if (lost) return lost;

  const changes = await readChanges(git, merge.tree, workspace.tree);
  const closed = closedPaths(run, touchedPaths(changes));
  if (closed.length > 0)
    return refuse("paths", `It changes ${shortList(closed)}, under paths.never or paths.askFirst. Undo that.`);
  const secrets = findSecrets(changes);
  if (secrets.length > 0) return refuse("paths", secrets.join("\n"));
  const marked = await filesWithMarkers(git, workspace.tree, [...conflicted, ...touchedPaths(changes)], merge, sides);
  if (marked.length > 0) return refuse("merge", `Conflict markers are left in ${shortList(marked)}.`);

  const preserved = merge.backlog.stories.flatMap((story) => (story.passes ? story.preservationConstraints : []));
  const violations = [
    ...(await shortcutsInResolution(workspace, merge, sides, policy)),
    ...(await guardPreservation(changes, preserved)).map(({ message }) => message),
  ];
  return violations.length > 0 ? refuse("guard", violations.join("\n")) : undefined;
}

/** ARC's own files, and what the gates wrote when the agent ran them. */
async function putBackOthersFiles({ main, feature, bus, passes, checks }: Run, merge: Merge): Promise<void> {
  const { workspace, place } = main;
  const changes = await readChanges(workspace.git, merge.tree, workspace.tree);
  const own = touchedPaths(changes).filter(
    (file) => feature.owns(file) && !merge.conflicts.some(({ path }) => path === file),
  );
  const { leftovers = [] } = (await passes.findForCode(place, merge.tip, checks.storyGateChecks())) ?? {};
  const written = changes.files.filter(({ path, status }) => status === "added" && leftovers.includes(path));
  if (own.length + written.length === 0) return;
  const ref = await workspace.savedWork.keepLeftovers(workspace.tree, merge.tree);
  if (own.length > 0)
    bus.warn(`ARC's own files were changed, and are put back: ${shortList(own)}. The changed ones are in ${ref}.`);
  await workspace.revert([...own, ...written.map(({ path }) => path)], merge.tree);
}
