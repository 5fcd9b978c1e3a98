import { acceptStory } from "../run/accept.ts";
import { openRepository } from "../system/repository.ts";
import { runShown } from "./cycle-command.ts";

export async function accept(id: string, { branch }: { branch?: string }): Promise<void> {
  const request = { command: "accept", stories: [id], branch, review: false, keepsUserEdits: true } as const;
  process.exitCode = await runShown(await openRepository(), request, {}, (cycle) => acceptStory(cycle, id));
}
