import { GitError } from "../git/git.ts";
import { checkoutOf, type Repository } from "../git/repository.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { Workspace } from "../workspace/workspace.ts";
import { addWorktree, removeWorktree } from "../workspace/worktrees.ts";
import { Slot, type SlotSite } from "./slot.ts";

/** A slot with nothing in it but a commit, what `copy` names, and what `setup` installs. Disposing it removes it. */
export type CleanCheckout = Slot & AsyncDisposable;

export async function openCleanCheckout(
  site: SlotSite,
  repository: Repository,
  branch: string,
  commit: string,
  number = 0,
): Promise<CleanCheckout | Refusal> {
  const name = `clean-${number}`;
  const remove = (): Promise<void> => removeWorktree(repository, name);
  try {
    const worktree = await addWorktree(repository, name, commit, site.config.copy);
    const workspace = await Workspace.open(worktree, site.bus, { branch: undefined, tip: commit });
    const slot = new Slot(site, workspace, number, {
      origin: { checkout: checkoutOf(repository).root, branch },
      place: "clean",
    });
    return Object.assign(slot, { [Symbol.asyncDispose]: remove });
  } catch (error) {
    await remove();
    // Such as a submodule that cannot be fetched, or a hook that needs what is installed.
    if (error instanceof GitError) return refuse("gate", "Git could not make one.", error.message);
    throw error;
  }
}
