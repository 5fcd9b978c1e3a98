import type { Git } from "../../git/git.ts";

/** The ids of a feature's stories that `arc revert` has at some time taken out of the current branch. */
export async function revertedStories(git: Git, feature: string): Promise<Set<string>> {
  const format = "--format=%(trailers:key=Arc-Feature,valueonly)%(trailers:key=Arc-Revert,valueonly)";
  const log = ["log", "-z", "--ignore-missing", "--no-show-signature", "--grep=^Arc-Revert: "];
  const trailers = (await git.list(...log, format, "HEAD", "--")).map((entry) => entry.split("\n"));
  return new Set(trailers.flatMap(([owner, id]) => (owner === feature && id ? [id] : [])));
}
