import { openRepository } from "../../git/repository.ts";
import { answerStory } from "../../run/manual/interventions.ts";
import { print } from "../output.ts";

export async function answer(id: string, text: string): Promise<void> {
  await answerStory(await openRepository(), id, text);
  print(`The answer is in the decision log. \`arc run\` takes ${id} up again.`);
}
