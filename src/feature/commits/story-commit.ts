import path from "node:path";
import { readChanges } from "../../git/changes.ts";
import type { AgentSummary } from "../../journal/records.ts";
import { overwrite } from "../../os/files.ts";
import { ownFilesBlamed, protectedFilesFail } from "../../verify/checks/protected-files.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import type { Verified } from "../../verify/verify-work.ts";
import { type Committer, commitRefused } from "../../workspace/commit.ts";
import type { Workspace } from "../../workspace/workspace.ts";

/** Work that has passed every check. */
export interface CheckedWork extends Verified {
  kind: "checked";
  account: AgentSummary;
}

/** The undoing of a story, which has passed the gates. */
export interface CheckedRevert {
  kind: "checked";
}

/** Checked work, captured in a workspace that is on the branch's tip. */
export interface CheckedCommit<Work = CheckedWork> {
  /** What to call it in an error. */
  name: string;
  workspace: Workspace;
  /** The backlog and the decision log as they will be once it has landed, by path. */
  records: Record<string, Buffer | string>;
  message(work: Work): string;
  isOwnFile(path: string): boolean;
  /** Checks the captured files again, after a hook has changed them. */
  recheck(): Promise<Work | Refusal>;
}

/** Commits the work with its records. Hooks may refuse the commit or change it; what they changed is checked before it counts. */
export async function commitStory<Work extends { kind: "checked" }>(
  committer: Committer,
  request: CheckedCommit<Work>,
  work: Work,
  isSecondTry = false,
): Promise<Refusal | undefined> {
  const { workspace, records } = request;
  const { tip, tree, root, repository } = workspace;
  const paths = Object.keys(records);
  for (const [file, content] of Object.entries(records)) overwrite(path.join(root, file), content);
  const result = await committer.commit(repository, { message: request.message(work), paths });
  if (!result.made) {
    await workspace.capture();
    await workspace.revert(paths);
    if (result.refusedBy === "git") throw commitRefused(request.name, result.output);
    const wasEdited = await keepHooksEdits(workspace, tree);
    if (result.timedOut)
      return refuse("hook", "The repository's pre-commit hook ran past timeouts.gate, and was stopped.", result.output);
    if (!wasEdited || isSecondTry) return refusedByHook(result.output, request);
    // Many formatters refuse the commit that they have just mended.
    const again = await request.recheck();
    return again.kind === "refused" ? changedByHook(again) : commitStory(committer, request, again, true);
  }

  const changed = committer.runsPrograms() ? await workspace.git.changedPaths(tree, result.commit) : undefined;
  workspace.committed(result.commit);
  if (changed?.some((file) => !request.isOwnFile(file))) {
    // Off the branch while it is unchecked, so that neither a stop nor a kill can leave it there.
    await workspace.restore(result.commit);
    await workspace.retip(tip);
    await workspace.revert(paths);
    const again = await request.recheck();
    if (again.kind === "refused") return changedByHook(again);
  }
  if (changed) await workspace.moveTo(result.commit);
  return undefined;
}

/** Takes out the files that a hook added to `tree`. Says whether it edited any. */
async function keepHooksEdits(workspace: Workspace, tree: string): Promise<boolean> {
  const { files } = await readChanges(workspace.git, tree, workspace.tree);
  const added = files.filter(({ status }) => status === "added").map((file) => file.path);
  if (added.length > 0) {
    await workspace.savedWork.keepLeftovers(workspace.tree, tree);
    await workspace.revert(added, tree);
  }
  return files.some(({ status }) => status === "modified");
}

/** Stops the run if the hook finds fault with ARC's own files, which go into the same commit. */
function refusedByHook(output: string, { isOwnFile }: Pick<CheckedCommit, "isOwnFile">): Refusal {
  const reason = "The repository's pre-commit hook refused the commit.";
  const blamed = ownFilesBlamed(output, isOwnFile);
  if (blamed.length > 0) throw protectedFilesFail(blamed, `${reason}\n${output}`);
  return refuse("hook", reason, output);
}

function changedByHook({ reason, detail }: Refusal): Refusal {
  return refuse("hook", `A commit hook changed the files, and then they failed. ${reason}`, detail);
}
