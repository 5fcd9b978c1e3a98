import { isOpen } from "../../backlog/model.ts";
import type { Config } from "../../config/schema.ts";
import { ArcError } from "../../text/errors.ts";
import { mask } from "../../text/secrets.ts";
import { type CheckResult, commandText, describeFailures } from "../../verify/checks/check.ts";
import type { Run } from "../run.ts";

/** Runs the gates before any work, since a story could never pass ones that are red already. */
export async function checkBaseline(
  { main: { checker }, checks, branch, bus }: Pick<Run, "main" | "checks" | "branch" | "bus">,
  choice: Config["baseline"],
): Promise<void> {
  const { outcome, leftovers } = await checker.thenCleanUp(() => checker.runGates(checks.gates));
  for (const file of leftovers) checks.byProducts.add(file);
  const red = outcome.filter(({ passed }) => !passed);
  const isBeingMended = branch.feature.stories.some((story) => story.addedBy === "baseline" && isOpen(story));
  if (red.length === 0 || (isBeingMended && choice !== "defer")) return;
  if (choice === "stop") throw redBaseline(red);
  const names = red.map(({ check }) => check.name);
  if (choice === "defer") {
    for (const name of names) checks.deferred.add(name);
    bus.warn(
      `Red before any work: ${names.join(", ")}. Each is required from the first time that it passes, and at the end.`,
    );
    return;
  }
  const [id] = await branch.addFixStories("baseline", [
    {
      title: "Make the gates pass",
      description: `These gates failed before any work on the feature. Mend the cause, and change nothing else.\n\n${describeFailures(red)}`,
      acceptanceCriteria: red.map(({ check }) => {
        const command = commandText(check.command);
        // The config may be one that git ignores, for the secrets in it. The gate runs in any case.
        return { text: `The gate ${check.name} passes`, verify: mask(command) === command ? command : undefined };
      }),
    },
  ]);
  bus.inform(`Red before any work: ${names.join(", ")}. ${id} mends that first.`);
}

function redBaseline(red: readonly CheckResult[]): ArcError {
  return new ArcError(
    `The gates fail before any work, so no story could pass.\n\n${describeFailures(red)}\n\n` +
      "Mend them yourself (are the dependencies installed?), or choose:\n" +
      "  arc run --baseline fix     a first story mends them\n" +
      "  arc run --baseline defer   stories go on; each gate is required once it has passed, and at the end",
  );
}
