import { count, shortList } from "../../text/format.ts";
import { createFinder } from "../dependencies.ts";
import type { Fields } from "../fields/names.ts";
import { type Entry, pathOf } from "../fields/story.ts";
import { isOpen, type Story } from "../model.ts";
import { note } from "../reading.ts";
import type { ForeignReading } from "./read.ts";
import {
  dissolveEpics,
  foldSubtasks,
  hasEpicType,
  isEpic,
  isRecord,
  type ParentOf,
  parentNames,
  waitForSubtasks,
} from "./trackers/hierarchy.ts";
import { orderByRank } from "./trackers/rank.ts";

/** Takes out what is no story to build, and puts the rest in order. `records` are the entries as the file has them. */
export function keepStories(reading: ForeignReading, records: readonly Fields[]): void {
  const parentOf = findParents(reading.entries, records);
  for (const entry of reading.entries) {
    const { story, cancelled, path } = entry;
    if (!story.title)
      note(reading, path, `${story.id ? `Story ${story.id}` : "This"} has no title or description, and is left out.`);
    else if (cancelled) note(reading, pathOf(entry, "status"), `Story ${nameOf(story)} is cancelled, and is left out.`);
  }
  reading.entries = reading.entries.filter(({ story }) => story.title);
  noteLooseEnds(reading, parentOf);
  leaveOut(reading, "workflow record", ({ story }) => isRecord(story));
  leaveOut(reading, "cancelled story", ({ cancelled }) => cancelled);
  reading.entries = foldSubtasks(reading.entries, parentOf);
  dissolveEpics(reading.entries, parentOf);
  leaveOut(reading, "epic", ({ story }) => hasEpicType(story));
  // A title or a label may mislead, so such a story stays where the user can have it back.
  for (const { story, path } of reading.entries.filter((entry) => isOpen(entry.story) && isEpic(entry.story))) {
    story.skipped = true;
    note(
      reading,
      path,
      `Story ${nameOf(story)} is called an epic, so it is skipped. To build it, take that word away.`,
    );
  }
  const stories = reading.entries.map(({ story }) => story);
  waitForSubtasks(stories, parentOf);
  orderByRank(stories);
}

/** Where what is left out and what is built do not fit together, only the user can tell which is meant. */
function noteLooseEnds(reading: ForeignReading, parentOf: ParentOf): void {
  const cancelled = new Set<Story | undefined>(
    reading.entries.filter((entry) => entry.cancelled).map(({ story }) => story),
  );
  const parents = new Set(reading.entries.map(({ story }) => parentOf(story)));
  const noteOpen = (isMeant: (story: Story) => boolean, message: string): void => {
    const meant = reading.entries.filter(({ story }) => isOpen(story) && isMeant(story));
    if (meant[0]) note(reading, meant[0].path, `${message}: ${shortList(meant.map(({ story }) => nameOf(story)))}.`);
  };
  noteOpen(
    (story) => hasEpicType(story) && !parents.has(story),
    "An open epic with no story under it is not built. Give these stories, or another type",
  );
  noteOpen(
    (story) => cancelled.has(parentOf(story)),
    "A part of a cancelled issue is built unless it is cancelled too",
  );
}

function findParents(entries: readonly Entry[], records: readonly Fields[]): ParentOf {
  const find = createFinder(entries.map(({ story }) => story));
  const parents = new Map(
    entries.map(({ story }, index) => {
      const named = parentNames(records[index] ?? {}).map(find);
      return [story, named.find((parent) => parent && parent !== story)];
    }),
  );
  return (story) => parents.get(story);
}

function leaveOut(reading: ForeignReading, what: string, isLeftOut: (entry: Entry) => boolean): void {
  const names = reading.entries.filter(isLeftOut).map(({ story }) => nameOf(story));
  if (names.length > 0) reading.leftOut.push(`${count(names.length, what)} (${shortList(names, 10)})`);
  reading.entries = reading.entries.filter((entry) => !isLeftOut(entry));
}

function nameOf({ id, title }: Story): string {
  return id || `"${title}"`;
}
