import { featureFlag } from "../os/layout.ts";

/** The feature that a suggested command must reach. */
export interface Addressee {
  name: string;
  /** It is built in a worktree, where its next run belongs too. */
  isBeside?: boolean;
}

/** ARC's own words, with the flags that each command in them needs. A command starts the text, or follows a backtick. */
export function suggest(text: string, { name, isBeside }: Addressee): string {
  return text.replace(
    /(?<=^|`)arc (\w+)/g,
    (command, word) =>
      `${command}${isBeside && (word === "run" || word === "follow") ? " --detach" : ""}${featureFlag(name)}`,
  );
}
