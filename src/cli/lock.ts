import type { Repository } from "../git/repository.ts";
import { refuseUnlessUser } from "../run/orders/only-users.ts";
import { lockAndRecover } from "../run/start/recover.ts";
import { createDiagnosticView } from "../views/plain-view.ts";

/** Takes the selected feature for a command, and the checkout unless it `isBeside` that. What must be repaired first is told on stderr. */
export function lockFor(repository: Repository, command: string, isBeside = false): Promise<Disposable> {
  refuseUnlessUser(repository, command);
  return lockAndRecover(repository, { command, feature: repository.feature, isBeside }, createDiagnosticView());
}
