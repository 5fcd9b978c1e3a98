import type { Changes } from "../../system/changes.ts";
import { isTestFile } from "./test-files.ts";

/** Whether a change brings test cases that were not there before. */
export async function addsTests({ files }: Changes): Promise<boolean> {
  return files.some(({ path, addedLines }) => isTestFile(path) && addedLines.length > 0);
}
