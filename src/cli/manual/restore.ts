import { openRepository } from "../../git/repository.ts";
import { restoreStory } from "../../run/manual/interventions.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { lockFor } from "../lock.ts";
import { print } from "../output.ts";

export async function restore(id: string): Promise<void> {
  const repository = await openRepository();
  using _lock = await lockFor(repository, "restore");
  const { ref, paths, conflicts } = await restoreStory(repository, id);
  print(`Restored from ${ref}: ${shortList(paths, 20)}`);
  if (conflicts.length > 0)
    print(`The branch has changed since, so these hold conflict markers: ${conflicts.join(", ")}`);
  print(`Mend the work, then \`arc accept ${shellWord(id)}\` checks and lands it.`);
}
