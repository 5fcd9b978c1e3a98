import { shortList } from "../../text/format.ts";
import { type KnownFailures, knownFailuresText } from "../../verify/checks/known-failures.ts";
import type { Run } from "../run.ts";

/** Makes this the list of known failures, on the branch too. */
export async function commitKnownFailures(
  { checks, branch }: Pick<Run, "checks" | "branch">,
  list: KnownFailures,
): Promise<void> {
  const results = checks.resultsAt(branch.tip) ?? [];
  if (list !== checks.known)
    await branch.commitOwnFile(
      branch.feature.paths.knownFailures,
      knownFailuresText(list),
      "Record the tests that are known to fail",
    );
  checks.known = list;
  checks.noteResults(branch.tip, results);
}

export function warnOfTolerated({ branch, bus }: Pick<Run, "branch" | "bus">, failing: KnownFailures["failing"]): void {
  const labels = failing.map(({ label }) => label);
  bus.warn(
    `Red before any work, and tolerated from now on (${branch.feature.paths.knownFailures}): ${shortList(labels, 10)}.`,
  );
}
