import path from "node:path";
import type { DataPath, Source } from "../../parse/source.ts";
import { ArcError } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { readHead, slug, stemOf } from "../fields/head.ts";
import { type Fields, isBlank, isFields } from "../fields/names.ts";
import { type Entry, pathOf, readStory, titleFrom } from "../fields/story.ts";
import type { Story } from "../model.ts";
import { checkFields, checkStoryCount, note, type Reading } from "../reading.ts";
import { keepStories } from "./keep.ts";
import { locateStories, type StoryList } from "./locate.ts";
import { readData, syntaxOf } from "./syntax.ts";
import { recognise } from "./trackers/recognise.ts";
import { allCriteria, fromTracker } from "./trackers/record.ts";

export interface ForeignReading extends Reading {
  tag?: string;
  /** What passed in an earlier import has been taken over already. */
  settled: boolean;
  /** What the source was taken for, as in "a Jira export". */
  kind: string;
  /** What it holds that gave no story, as in "2 epics". */
  leftOut: string[];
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
  const items = list?.items.filter(({ value }) => !isBlank(value)) ?? [];
  const records = items.map(({ value }) => recordOf(value));
  const entries = records.map((record, index) => entryOf(record, items[index]?.path ?? []));
  if (entries.length === 0 && data.leftOut?.length)
    throw new ArcError(
      `${source.path} has no stories but what was left out: ${data.leftOut.join("; ")}. Put the tasks to build under a heading of their own.`,
    );
  // A log or a table of figures is a list too, but of things that mostly have no title.
  if (!list || entries.length === 0 || entries.filter(({ story }) => story.title).length * 2 < entries.length) {
    const remedy =
      'A backlog is a list of tasks with titles: in JSON or YAML, as rows of CSV, or as "- [ ]" lines in Markdown.';
    throw source.error(data.spanOf(list?.path ?? []), "No stories were found in the file.", remedy);
  }
  const { kind, isTracker } = recognise(
    items.map(({ value }) => value),
    syntaxOf(source),
  );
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
    kind: data.kind ?? kind,
    leftOut: [...(data.leftOut ?? [])],
  };
  checkFields(reading, { strict: ["passes"], findsTypos: !isTracker && data.kind === undefined });
  // Markdown's reader has found the criteria already.
  if (data.kind === undefined) for (const { story } of entries) story.acceptanceCriteria = allCriteria(story);
  keepStories(reading, records);
  noteOddStatuses(reading);
  return reading;
}

function recordOf(value: unknown): Fields {
  return isFields(value) ? fromTracker(value) : { title: typeof value === "string" ? value : undefined };
}

function entryOf(record: Fields, at: DataPath): Entry {
  const entry = readStory(record, at);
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

function noteOddStatuses(reading: Reading): void {
  const odd = reading.entries.filter(({ oddStatus }) => oddStatus);
  const statuses = shortList([...new Set(odd.map(({ oddStatus }) => `"${oddStatus}"`))]);
  const message = `A story with the status ${statuses} counts as open. If it is finished, call it "done".`;
  if (odd[0]) note(reading, pathOf(odd[0], "status"), message);
}
