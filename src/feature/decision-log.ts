import path from "node:path";
import { addDecisions, emptyDecisionLog, featureOfLog, readDecisions } from "../context/decisions.ts";
import { currentBranch, type Repository } from "../git/repository.ts";
import { readText } from "../os/files.ts";
import { pathsBeside } from "../os/layout.ts";
import type { Overview } from "./overview.ts";

/**
 * The feature's decision log, with a row for every story that has a commit. Writes nothing.
 * `replacesFile` says that it has gained rows, and that the working tree's file is the one that it belongs in.
 */
export async function regenerateDecisionLog(
  { git, root }: Repository,
  { backlog: { branchName: feature }, backlogPath, branch, tip, stories }: Overview,
): Promise<{ markdown: string; replacesFile: boolean }> {
  const file = pathsBeside(backlogPath).decisions;
  const isElsewhere = branch !== undefined && branch !== (await currentBranch(git));
  const found = isElsewhere ? (await git.readFile(tip, file))?.toString() : readText(path.join(root, file));
  const isAnothers = (featureOfLog(found ?? "") ?? feature) !== feature;
  const start = (!isAnothers && found) || emptyDecisionLog(feature);
  const present = new Set(readDecisions(start).map(({ story }) => story));
  const markdown = stories.reduce(
    (log, { story: { id }, account }) =>
      account && !present.has(id) ? addDecisions(log, feature, id, account.decisions) : log,
    start,
  );
  return { markdown, replacesFile: markdown !== start && !isElsewhere && !isAnothers };
}
