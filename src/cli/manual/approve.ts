import { openRepository } from "../../git/repository.ts";
import { approveStory } from "../../run/manual/approve.ts";
import { approveBacklog } from "../../run/manual/interventions.ts";
import { lockFor } from "../lock.ts";
import { print } from "../output.ts";
import { runShown } from "../running/show-run.ts";

export async function approve(id: string | undefined, { branch }: { branch?: string }): Promise<void> {
  const repository = await openRepository();
  if (id !== undefined) {
    const request = { command: "approve", stories: [id], branch, review: false } as const;
    process.exitCode = await runShown(repository, request, {}, (run) => approveStory(run, id));
    return;
  }
  using _lock = await lockFor(repository, "approve");
  const { path, wasDraft } = await approveBacklog(repository);
  print(
    wasDraft
      ? `${path} is approved. \`arc run\` starts it.`
      : `${path} is no draft, so it needs no approval. To approve a story's work, give its id.`,
  );
}
