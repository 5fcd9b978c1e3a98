import { openRepository } from "../../git/repository.ts";
import { revertStory } from "../../run/manual/revert.ts";
import { runShown } from "./show-run.ts";

export async function revert(id: string, { branch }: { branch?: string }): Promise<void> {
  const request = { command: "revert", branch, review: false } as const;
  process.exitCode = await runShown(await openRepository(), request, {}, (run) => revertStory(run, id));
}
