import fs from "node:fs";
import path from "node:path";
import type { Source } from "../../../parse/source.ts";
import { progressOf } from "../../fields/words.ts";
import { SPRINT_STATUS } from "../../input.ts";

// Agents edit this file, and often leave it invalid as YAML. Its lines still say what they mean.
const STORY_LINE = /^[ \t]+["']?(\d+[a-z]?-\d[^\s:"']*)["']?:[ \t]*["']?([\w-]+)/gim;

/** BMAD's own record of each story's progress, by the name that the story's file has or will have. */
export function readSprintStatus({ text }: Source): Map<string, ReturnType<typeof progressOf>> {
  return new Map(
    [...text.matchAll(STORY_LINE)].map(([, name = "", status = ""]) => [name.toLowerCase(), progressOf(status)]),
  );
}

/** A warning, when BMAD's record stands near a source and not in it. An agent could edit it there, so it is not trusted. */
export function unreadSprintStatus(source: string): string[] {
  return ["../implementation-artifacts", "sprint-artifacts", "."]
    .map((folder) => path.join(path.dirname(source), folder, SPRINT_STATUS))
    .filter((file) => fs.existsSync(file))
    .map(
      (file) =>
        `${file} is not read with this source, so what only it calls done is built again. Mark those stories as done, or name a folder that holds it and the stories' files.`,
    );
}
