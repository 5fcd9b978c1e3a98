import { openRepository } from "../../git/repository.ts";
import { acceptStory } from "../../run/manual/accept.ts";
import { runShown } from "../running/show-run.ts";

export async function accept(id: string, { branch }: { branch?: string }): Promise<void> {
  const request = { command: "accept", stories: [id], branch, review: false, keepsUserEdits: true } as const;
  process.exitCode = await runShown(await openRepository(), request, {}, (run) => acceptStory(run, id));
}
