import { acquireLock, lockHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { hiddenEdits } from "../../git/status.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { operationInProgress } from "../../workspace/git-repairs.ts";
import { openUsersCheckout } from "../../workspace/users-checkout.ts";
import type { CheckSite } from "./check.ts";
import { Checker } from "./checker.ts";

interface CheckoutChecker extends AsyncDisposable {
  checker: Checker;
  /** What the checks wrote, once it is disposed. */
  leftovers: ReadonlySet<string>;
}

/** Checks the user's files as a run checks a story's, and leaves them as they were. Where that is unsafe, it warns and takes nothing back. */
export async function openCheckoutChecker(
  repository: Repository,
  command: string,
  setup: Omit<CheckSite, "cwd">,
): Promise<CheckoutChecker> {
  writeExcludes(repository);
  const obstacle = await obstacleToCleanUp(repository);
  if (obstacle) setup.bus.warn(`${obstacle}, so what the checks write is not taken back.`);
  const lock = obstacle ? undefined : await acquireLock(repository, command);
  const checkout = lock && (await openUsersCheckout(repository, setup.bus));
  return {
    checker: new Checker({ ...setup, cwd: repository.root }, checkout?.workspace),
    leftovers: checkout?.workspace.leftovers ?? new Set(),
    async [Symbol.asyncDispose]() {
      using _lock = lock;
      await checkout?.[Symbol.asyncDispose]();
    },
  };
}

async function obstacleToCleanUp(repository: Repository): Promise<string | undefined> {
  const operation = operationInProgress(repository);
  if (operation) return `A ${operation} is in progress`;
  if (lockHolder(repository)) return "ARC is at work here";
  return (await hiddenEdits(repository.git)).length > 0 ? "You have edits that are marked assume-unchanged" : undefined;
}
