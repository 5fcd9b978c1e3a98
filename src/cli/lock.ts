import type { Repository } from "../git/repository.ts";
import { lockAndRecover } from "../run/start/recover.ts";
import { createDiagnosticView } from "../views/plain-view.ts";

/** Takes the repository for a command. What must be repaired first is told on stderr. */
export function lockFor(repository: Repository, command: string): Promise<Disposable> {
  return lockAndRecover(repository, command, createDiagnosticView());
}
