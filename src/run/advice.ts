import { featureFlag } from "../os/layout.ts";
import { shellWord } from "../text/format.ts";
import type { Run } from "./run.ts";

/** A command of ARC's, as a message quotes it, that reaches this run's feature. */
export function arcCommand({ main }: Pick<Run, "main">, name: string, ...words: string[]): string {
  const flag = featureFlag(main.workspace.repository.feature);
  return `\`${[`arc ${name}${flag}`, ...words.map(shellWord)].join(" ")}\``;
}

/** What must come before work by hand, when the checkout is on another branch than the run. */
export function switchFirst({ main, branch }: Pick<Run, "main" | "branch">): string {
  return main.workspace.repository.checkout ? `\`git switch ${shellWord(branch.name)}\`, ` : "";
}
