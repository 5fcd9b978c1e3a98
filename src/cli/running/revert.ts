import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { revertStory } from "../../run/manual/revert.ts";
import { runShown } from "./show-run.ts";

export async function revert(id: string, options: FeatureOption & { branch?: string }): Promise<void> {
  const request = { command: "revert", branch: options.branch, review: false } as const;
  process.exitCode = await runShown(await openFeature(options), request, {}, (run) => revertStory(run, id));
}
