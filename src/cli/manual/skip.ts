import { loadOverview } from "../../feature/overview.ts";
import { openRepository } from "../../git/repository.ts";
import { skipStory } from "../../run/manual/interventions.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { lockFor } from "../lock.ts";
import { print } from "../output.ts";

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
