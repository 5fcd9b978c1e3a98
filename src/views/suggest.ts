import { featureFlag } from "../os/layout.ts";
import { shellWord } from "../text/format.ts";

/** The feature that a suggested command must reach. */
export interface Addressee {
  name: string;
  /** It is built in a worktree, where its next run belongs too. */
  isBeside?: boolean;
  /** A command without `--feature` is about the one that ran last, so then even the default one needs it. */
  isOneOfSeveral?: boolean;
  /** Its backlog, which a run may not find unless it is named. */
  file?: string;
}

/** ARC's own words, with the flags that each command in them needs. A command starts the text, or follows a backtick. */
export function suggest(text: string, { name, isBeside, isOneOfSeveral, file }: Addressee): string {
  const flag = isOneOfSeveral ? ` --feature ${name}` : featureFlag(name);
  return text.replace(
    /(?<=^|`)arc (\w+)/g,
    (command, word) =>
      `${command}${isBeside && (word === "run" || word === "follow") ? " --detach" : ""}${flag}${file && word === "run" ? ` ${shellWord(file)}` : ""}`,
  );
}
