import { approveStory } from "../run/approve.ts";
import { approveBacklog } from "../run/interventions.ts";
import { openRepository } from "../system/repository.ts";
import { runShown } from "./cycle-command.ts";
import { print } from "./output.ts";

export async function approve(id: string | undefined, { branch }: { branch?: string }): Promise<void> {
  const repository = await openRepository();
  if (id !== undefined) {
    process.exitCode = await runShown(
      repository,
      { command: "approve", stories: [id], branch, review: false },
      {},
      (cycle) => approveStory(cycle, id),
    );
    return;
  }
  const { path, wasDraft } = await approveBacklog(repository);
  print(
    wasDraft
      ? `${path} is approved. \`arc run\` starts it.`
      : `${path} is no draft, so it needs no approval. To approve a story's work, give its id.`,
  );
}
