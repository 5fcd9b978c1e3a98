import type { Source } from "../../../parse/source.ts";
import { progressOf } from "../../fields/words.ts";

// Agents edit this file, and often leave it invalid as YAML. Its lines still say what they mean.
const STORY_LINE = /^[ \t]+["']?(\d+[a-z]?-\d[^\s:"']*)["']?:[ \t]*["']?([\w-]+)/gim;

/** BMAD's own record of each story's progress, by the name that the story's file has or will have. */
export function readSprintStatus({ text }: Source): Map<string, ReturnType<typeof progressOf>> {
  return new Map(
    [...text.matchAll(STORY_LINE)].map(([, name = "", status = ""]) => [name.toLowerCase(), progressOf(status)]),
  );
}
