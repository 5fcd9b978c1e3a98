import { openRepository } from "../../git/repository.ts";
import { answerStory } from "../../run/manual/interventions.ts";
import { lockFor } from "../lock.ts";
import { print } from "../output.ts";

export async function answer(id: string, text: string): Promise<void> {
  const repository = await openRepository();
  using _lock = await lockFor(repository, "answer");
  await answerStory(repository, id, text);
  print(`The answer is in the decision log. \`arc run\` takes ${id} up again.`);
}
