import { loadOverview } from "../feature/overview.ts";
import { openRepository } from "../git/repository.ts";
import { acceptStory } from "../run/manual/accept.ts";
import { approveStory } from "../run/manual/approve.ts";
import { answerStory, approveBacklog, restoreStory, skipStory } from "../run/manual/interventions.ts";
import { shellWord, shortList } from "../text/format.ts";
import { lockFor } from "./lock.ts";
import { print } from "./output.ts";
import { runShown } from "./running/show-run.ts";

export async function answer(id: string, text: string): Promise<void> {
  const repository = await openRepository();
  using _lock = await lockFor(repository, "answer");
  await answerStory(repository, id, text);
  print(`The answer is in the decision log. \`arc run\` takes ${id} up again.`);
}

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

export async function restore(id: string): Promise<void> {
  const repository = await openRepository();
  using _lock = await lockFor(repository, "restore");
  const { ref, paths, conflicts } = await restoreStory(repository, id);
  print(`Restored from ${ref}: ${shortList(paths, 20)}`);
  if (conflicts.length > 0)
    print(`The branch has changed since, so these hold conflict markers: ${conflicts.join(", ")}`);
  print(`Mend the work, then \`arc accept ${shellWord(id)}\` checks and lands it.`);
}

export async function accept(id: string, { branch }: { branch?: string }): Promise<void> {
  const request = { command: "accept", stories: [id], branch, review: false, keepsUserEdits: true } as const;
  process.exitCode = await runShown(await openRepository(), request, {}, (run) => acceptStory(run, id));
}

export async function skip(id: string, { undo = false }: { undo?: boolean }): Promise<void> {
  const repository = await openRepository();
  using _lock = await lockFor(repository, "skip");
  await skipStory(repository, id, !undo);
  if (undo) return print(`${id} is back in the backlog. \`arc run\` takes it up.`);
  const dependents = (await loadOverview(repository)).stories
    .filter(({ leftOut, state }) => leftOut && state !== "skipped")
    .map(({ story }) => story.id);
  print(`${id} is skipped.${dependents.length > 0 ? ` Left out as dependents: ${shortList(dependents, 10)}.` : ""}`);
  print(`\`arc run\` goes on without it; \`arc skip --undo ${shellWord(id)}\` brings it back.`);
}
