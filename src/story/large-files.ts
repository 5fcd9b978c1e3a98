import type { Changes } from "../git/changes.ts";
import { shortList } from "../text/format.ts";

/** For a change that has landed. A story may well ask for a large file, so it refuses nothing. */
export function largeFileWarnings({ files }: Changes): string[] {
  const large = files.flatMap(({ path, largeSize }) =>
    largeSize ? [`${path} (${Math.round(largeSize / 1e6)} MB)`] : [],
  );
  if (large.length === 0) return [];
  return [
    `The commit holds more than 10 MB in ${shortList(large)}. Every clone will carry that, and a host may refuse the push. ` +
      "If it does not belong in git, take it out of the commit before you push, or use Git LFS.",
  ];
}
