import { count, oneLine, shortList } from "../../text/format.ts";
import { isOpen, type Story } from "../model.ts";
import { asksForFailingTests } from "../prose/failing-tests.ts";
import { note } from "../reading.ts";
import type { ForeignReading } from "./read.ts";

/** What an import made of its source, and what it left out. */
export function accountOf({ source, kind, entries, leftOut }: ForeignReading): string[] {
  const stories = entries.map(({ story }) => story);
  const total = (listOf: (story: Story) => unknown[]): number => stories.flatMap(listOf).length;
  const done = stories.filter(({ passes }) => passes).length;
  const skipped = stories.filter(({ passes, skipped }) => skipped && !passes).map(({ id }) => id);
  const parts = [
    `${count(stories.length, "story")} (${done} done)`,
    count(
      total((story) => story.acceptanceCriteria),
      "criterion",
      "criteria",
    ),
    count(
      total((story) => story.dependsOn),
      "dependency",
      "dependencies",
    ),
  ];
  return [
    `Read ${source.path} as ${kind}: ${parts.join(", ")}.`,
    ...(leftOut.length > 0 ? [`Left out: ${leftOut.join("; ")}.`] : []),
    ...(skipped.length > 0 ? [`Deferred or skipped, and so not built: ${shortList(skipped, 10)}.`] : []),
  ].map((line) => oneLine(line));
}

/** Notes what will make a run of the import prove little, or fail for certain. */
export function noteWeakStories(reading: ForeignReading): void {
  const open = reading.entries.filter(({ story }) => isOpen(story));
  for (const { story, path } of open) {
    const { id, title, description, implementationNotes, acceptanceCriteria } = story;
    if (
      asksForFailingTests(title, [description, ...implementationNotes, ...acceptanceCriteria.map(({ text }) => text)])
    )
      note(
        reading,
        path,
        `Story ${id} asks for tests that fail, and so can never pass a gate. Make it one story with its code.`,
      );
  }
  if (open.length === 0 || open.some(({ story }) => hasOwnCriteria(story))) return;
  reading.notices.push({
    message:
      'No criteria were found, so the judge has only each story\'s own words to hold it to. List them under "Acceptance criteria" in each story.',
  });
}

/** A box with nothing under it is its own criterion. */
function hasOwnCriteria({ title, description, acceptanceCriteria }: Story): boolean {
  return (
    acceptanceCriteria.some(
      ({ text }) => oneLine(text).replace(/^\*\*([^*]+)\*\*/, "$1") !== title && text !== description.split("\n", 1)[0],
    ) || acceptanceCriteria.length > 1
  );
}
