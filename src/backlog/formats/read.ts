import path from "node:path";
import type { DataPath, Source } from "../../parse/source.ts";
import { shortList } from "../../text/format.ts";
import { readHead, slug, stemOf } from "../fields/head.ts";
import { isBlank, isFields } from "../fields/names.ts";
import { type Entry, pathOf, readStory, titleFrom } from "../fields/story.ts";
import type { Story } from "../model.ts";
import { checkFields, checkStoryCount, note, type Reading } from "../reading.ts";
import { locateStories, type StoryList } from "./locate.ts";
import { readData } from "./syntax.ts";
import { foldSubtasks, fromTracker } from "./trackers.ts";

export interface ForeignReading extends Reading {
  tag?: string;
  /** What passed in an earlier import has been taken over already. */
  settled: boolean;
}

/** Reads any format. Some stories may still lack an id, and the dependencies are as the file wrote them. */
export async function readForeign(
  source: Source,
  tag?: string,
  passed: readonly Story[] = [],
): Promise<ForeignReading> {
  const data = await readData(source, passed);
  const list = locateStories(data.value, source.path, tag);
  checkStoryCount(source, list?.items.length ?? 0);
  const entries =
    list?.items.filter(({ value }) => !isBlank(value)).map((item) => entryOf(item.value, item.path)) ?? [];
  // A log or a table of figures is a list too, but of things that mostly have no title.
  if (!list || entries.length === 0 || entries.filter(({ story }) => story.title).length * 2 < entries.length) {
    const remedy =
      'A backlog is a list of tasks with titles: in JSON or YAML, as rows of CSV, or as "- [ ]" lines in Markdown.';
    throw source.error(data.spanOf(list?.path ?? []), "No stories were found in the file.", remedy);
  }
  const reading = {
    source,
    data,
    head: headOf(list, source.path),
    headPath: list.path.slice(0, -1),
    listPath: list.path,
    entries,
    notices: [...data.notices, ...list.remarks.map((message) => ({ message }))],
    tag: list.tag,
    settled: data.settled === true,
  };
  checkFields(reading, ["passes"]);
  noteOddStatuses(reading);
  reading.entries = foldSubtasks(reading.entries.filter((entry) => isWanted(reading, entry)));
  return reading;
}

function entryOf(value: unknown, at: DataPath): Entry {
  const entry = readStory(
    isFields(value) ? fromTracker(value) : { title: typeof value === "string" ? value : undefined },
    at,
  );
  const { story } = entry;
  // A title under a name that ARC does not know is still the first thing that reads as words.
  const words = Object.values(story.extra).find((each) => typeof each === "string" && /\p{L} \p{L}/u.test(each));
  story.title ||= titleFrom(String(words ?? story.acceptanceCriteria[0]?.text ?? ""));
  return entry;
}

function headOf({ head: fields, tag }: StoryList, file: string): Reading["head"] {
  // Spec Kit and Kiro keep each feature's tasks.md in specs/<feature>/.
  const [specs, feature] = path.resolve(file).split(path.sep).slice(-3);
  const head = readHead(fields, specs === "specs" && feature ? feature : stemOf(file));
  if (tag && tag !== "master" && head.derivedBranch) head.backlog.branchName += `-${slug(tag) || "tag"}`;
  return head;
}

function isWanted(reading: Reading, entry: Entry): boolean {
  const { story, cancelled } = entry;
  if (!story.title)
    note(
      reading,
      entry.path,
      `${story.id ? `Story ${story.id}` : "This"} has no title or description, and is left out.`,
    );
  else if (cancelled)
    note(reading, pathOf(entry, "status"), `Story ${story.id || `"${story.title}"`} is cancelled, and is left out.`);
  return story.title !== "" && !cancelled;
}

function noteOddStatuses(reading: Reading): void {
  const odd = reading.entries.filter(({ oddStatus }) => oddStatus);
  const statuses = shortList([...new Set(odd.map(({ oddStatus }) => `"${oddStatus}"`))]);
  const message = `A story with the status ${statuses} counts as open. If it is finished, call it "done".`;
  if (odd[0]) note(reading, pathOf(odd[0], "status"), message);
}
