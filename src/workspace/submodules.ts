import path from "node:path";
import { Git } from "../git/git.ts";
import { readStatus, type Status } from "../git/status.ts";
import { safeName } from "../os/layout.ts";
import type { SavedWork } from "./saved-work.ts";

type Submodule = Status["submodules"][number];

/** A clean submodule at a commit that its remote has is an ordinary update, which the parent can record. */
export async function isPublishedUpdate(root: string, submodule: Submodule): Promise<boolean> {
  if (submodule.edited) return false;
  return (
    (await new Git(path.join(root, submodule.path)).run("rev-list", "-1", "HEAD", "--not", "--remotes", "--tags")) ===
    ""
  );
}

/** Saves the edits inside a submodule as a patch, and undoes them. Gives a sentence for each patch. */
export async function undoSubmoduleEdits(root: string, submodule: Submodule, savedWork: SavedWork): Promise<string[]> {
  const git = new Git(path.join(root, submodule.path));
  const notes: string[] = [];
  for (const nested of (await readStatus(git)).submodules)
    notes.push(...(await undoSubmoduleEdits(git.root, nested, savedWork)));
  await git.run("add", "--all");
  const patch = await git.raw("diff-index", "--cached", "--patch", "--binary", submodule.recorded);
  if (patch !== "") {
    const name = `${safeName(submodule.path)}.patch`;
    const ref = await savedWork.keepFile("submodule", name, patch);
    notes.push(
      `Edits inside the submodule ${submodule.path} were undone; \`git show ${ref}:${name}\` prints their patch.`,
    );
  }
  await git.run("checkout", "--quiet", "--force", "--detach", submodule.recorded);
  return notes;
}
