import { refuseUnlessHere } from "../feature/beside/branch-copy.ts";
import { type FeatureOption, openFeature } from "../feature/select.ts";
import { runHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { acceptStory } from "../run/manual/accept.ts";
import { approveStory } from "../run/manual/approve.ts";
import { approveBacklog, restoreStory } from "../run/manual/interventions.ts";
import { shellWord, shortList } from "../text/format.ts";
import { suggest } from "../views/suggest.ts";
import { lockFor } from "./lock.ts";
import { print } from "./output.ts";
import { runShown } from "./running/show-run.ts";

/** `arc approve` with no run going. */
export async function approveNow(repository: Repository, id: string | undefined, branch?: string): Promise<void> {
  if (id !== undefined) {
    const request = { command: "approve", stories: [id], branch, review: false } as const;
    process.exitCode = await runShown(repository, request, {}, (run) => approveStory(run, id));
    return;
  }
  using _lock = await lockFor(repository, "approve");
  const { path, wasDraft } = await approveBacklog(repository);
  print(
    wasDraft
      ? `${path} is approved. ${suggest("`arc run`", { name: repository.feature })} starts it.`
      : `${path} is no draft, so it needs no approval. To approve a story's work, give its id.`,
  );
}

export async function restore(id: string, options: FeatureOption): Promise<void> {
  const repository = await openFeature(options);
  using _lock = await lockFor(repository, "restore");
  const { ref, paths, conflicts } = await restoreStory(repository, id);
  print(`Restored from ${ref}: ${shortList(paths, 20)}`);
  if (conflicts.length > 0)
    print(`The branch has changed since, so these hold conflict markers: ${conflicts.join(", ")}`);
  print(
    suggest(`Mend the work, then \`arc accept ${shellWord(id)}\` checks and lands it.`, { name: repository.feature }),
  );
}

export async function accept(id: string, options: FeatureOption & { branch?: string }): Promise<void> {
  const { branch } = options;
  const request = { command: "accept", stories: [id], branch, review: false, keepsUserEdits: true } as const;
  const repository = await openFeature(options);
  if (branch === undefined && !runHolder(repository)) await refuseUnlessHere(repository, "accept");
  process.exitCode = await runShown(repository, request, {}, (run) => acceptStory(run, id));
}
