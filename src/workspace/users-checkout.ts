import { currentBranch, type Repository } from "../git/repository.ts";
import type { EventBus } from "../journal/bus.ts";
import { KeptIndex } from "./kept-index.ts";
import { Workspace } from "./workspace.ts";

/** The user's own working tree, uncommitted changes and all. */
export interface UsersCheckout extends AsyncDisposable {
  workspace: Workspace;
}

/** Disposing it makes the files and the index what they were. The caller must hold the lock. */
export async function openUsersCheckout(repository: Repository, bus: EventBus): Promise<UsersCheckout> {
  const index = new KeptIndex(repository, "users-index");
  index.keep();
  try {
    const position = { branch: await currentBranch(repository.git), tip: await repository.git.resolve("HEAD") };
    const workspace = await Workspace.open(repository, bus, position, { holdsUsersWork: true });
    const tree = await workspace.capture();
    return {
      workspace,
      [Symbol.asyncDispose]: async () => void (await workspace.restore(tree).finally(() => index.putBack())),
    };
  } catch (error) {
    index.putBack();
    throw error;
  }
}
