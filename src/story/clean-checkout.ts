import type { Repository } from "../git/repository.ts";
import { Workspace } from "../workspace/workspace.ts";
import { addWorktree, removeWorktree } from "../workspace/worktrees.ts";
import { Slot, type SlotSite } from "./slot.ts";

/** A slot with nothing in it but a commit, what `copy` names, and what `setup` installs. Disposing it removes it. */
export type CleanCheckout = Slot & AsyncDisposable;

export async function openCleanCheckout(
  site: SlotSite,
  repository: Repository,
  commit: string,
  number = 0,
): Promise<CleanCheckout> {
  const worktree = await addWorktree(repository, `clean-${number}`, commit, site.config.copy);
  const slot = new Slot(site, await Workspace.open(worktree, site.bus, { branch: undefined, tip: commit }), number);
  return Object.assign(slot, { [Symbol.asyncDispose]: () => removeWorktree(repository, worktree) });
}
