import type { Story } from "../../backlog/model.ts";
import type { Changes } from "../../system/changes.ts";
import { pathMatcher } from "../../system/globs.ts";
import type { Command } from "../../system/process.ts";
import { isTestFile } from "./test-files.ts";

export interface GuardInput {
  changes: Changes;
  story: Story;
  /** The gates, and every criterion command of the backlog. */
  commands: Command[];
}

export interface GuardResult {
  violations: string[];
  waivers: string[];
}

export async function checkGuards({ changes, story, commands }: GuardInput): Promise<GuardResult> {
  const words = new Set(commands.flatMap((command) => (typeof command === "string" ? command.split(/\s+/) : command)));
  const allowed = pathMatcher(story.allow);
  const result: GuardResult = { violations: [], waivers: [] };
  for (const { path, status } of changes.files) {
    const list = allowed(path) ? result.waivers : result.violations;
    if (status === "deleted" && isTestFile(path)) list.push(`The test file ${path} was deleted.`);
    if (status !== "added" && path.endsWith(".sh") && words.has(path))
      list.push(`${path}, which a gate runs, changed.`);
  }
  return result;
}
