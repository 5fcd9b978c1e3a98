import type { Changes } from "../../../git/changes.ts";
import { isTestFile } from "../test-files.ts";
import { readInventories } from "./inventory.ts";
import { copyOfAny } from "./successors.ts";

/** Whether a change brings test cases that were not there before. A moved or retitled one is not new. */
export async function addsTests(changes: Changes): Promise<boolean> {
  const testFiles = changes.files.filter(({ path }) => isTestFile(path));
  const files = await Promise.all(testFiles.map((file) => readInventories(file, changes)));
  // Where no case can be made out, any new line may be one.
  if (files.some(({ after, addedLines }) => after.cases.length === 0 && addedLines.length > 0)) return true;
  const isCopy = copyOfAny(files.flatMap(({ before }) => before.cases));
  return files.some(({ after }) => !after.cases.every(isCopy));
}
