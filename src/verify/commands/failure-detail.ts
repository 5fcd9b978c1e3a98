import { IGNORE_FILES, ownPathsIn } from "../../project/ignores/edits.ts";
import { filesBlamed } from "../checks/blamed-files.ts";
import { type CheckResult, describeFailures } from "../checks/check.ts";
import { protectedFilesBlamed, protectedFilesFail } from "../checks/protected-files.ts";
import type { Work } from "../work.ts";

/** What the agent is told of a check that its work has failed. Stops the run when none of that is the agent's to mend. */
export async function failureDetail(work: Work, result: CheckResult): Promise<string> {
  const { changes, config, isOwnFile } = work;
  const blamed = protectedFilesBlamed(result, { isOwnFile, never: config.paths.never });
  if (blamed.length === 0 || (await undoesIgnoring(work))) return result.output;
  const changed = new Set(changes.files.map(({ path }) => path));
  if (filesBlamed(result.output, (file) => changed.has(file)).length > 0) {
    const isTheirs = (line: string): boolean => !blamed.some((file) => line.includes(file));
    return result.output.split("\n").filter(isTheirs).join("\n");
  }
  // The next run must have a baseline, which finds the same fault before it spends.
  work.passes?.clear();
  throw protectedFilesFail(blamed, describeFailures([result]));
}

async function undoesIgnoring({ changes }: Work): Promise<boolean> {
  for (const { oldPath, path } of changes.files.filter((file) => IGNORE_FILES.includes(file.oldPath))) {
    if (ownPathsIn(await changes.after(path)).length < ownPathsIn(await changes.before(oldPath)).length) return true;
  }
  return false;
}
