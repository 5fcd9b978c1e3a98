import type { Story } from "../../backlog/model.ts";
import { shortList } from "../../text/format.ts";
import type { StoryFinding } from "../finding.ts";
import { pathsIn } from "./paths.ts";

const MOST_FILES = 5;

/** Counts `files`; a story without that list is measured by the files that its text names. */
export function lintSize(story: Story): StoryFinding[] {
  const listed = story.files.length > 0;
  const text = [story.title, story.description, ...story.acceptanceCriteria.map(({ text }) => text)].join("\n");
  const files = [...new Set(listed ? story.files : pathsIn(text))];
  if (files.length <= MOST_FILES) return [];
  return [
    {
      rule: "story-too-large",
      severity: "warning",
      story: story.id,
      field: listed ? "files" : undefined,
      message: `The story names ${files.length} files: ${shortList(files, 3)}.`,
      suggestion: `Split it into stories of at most ${MOST_FILES} files that each leave the gates green, joined by dependsOn.`,
    },
  ];
}
