import type { Data, Source } from "../parse/source.ts";
import { readHead, stemOf } from "./fields/head.ts";
import { findKey, isFields } from "./fields/names.ts";
import { type Entry, readStory } from "./fields/story.ts";
import { syntaxOf } from "./formats/syntax.ts";
import { type JsonData, readJson } from "./json/read.ts";
import { checkFields, checkStoryCount, type Reading, refusal } from "./reading.ts";

/** The stories of a file with `userStories`, as it wrote them. */
export function storyRecordsOf({ value }: Data): { key: string; records: unknown[] } | undefined {
  if (!isFields(value)) return undefined;
  const key = findKey(Object.keys(value), "userStories");
  const records = key && value[key];
  return key && Array.isArray(records) ? { key, records } : undefined;
}

/** The JSON of a file that is run and saved as it is. Without any `passes`, only its name can say that it is an AES. */
export function readInPlace(source: Source): JsonData | undefined {
  if (syntaxOf(source) !== "json") return undefined;
  const data = readJson(source);
  const records = storyRecordsOf(data)?.records;
  const hasPasses = (record: unknown): boolean =>
    isFields(record) && findKey(Object.keys(record), "passes") !== undefined;
  return records && (stemOf(source.path) === "aes" || records.length === 0 || records.some(hasPasses))
    ? data
    : undefined;
}

export function readAes(source: Source, data: Data): Reading {
  const list = storyRecordsOf(data);
  if (!list || !isFields(data.value)) {
    const remedy = "Put the stories in one. `arc import` converts another tool's backlog.";
    throw source.error(data.spanOf(["userStories"]), 'The backlog has no list of stories named "userStories".', remedy);
  }
  checkStoryCount(source, list.records.length);
  const entries = list.records.map((record, index) => {
    const path = [list.key, index];
    if (isFields(record)) return readStory(record, path);
    const remedy = 'Write it as { "id": "…", "title": "…" }.';
    throw source.error(data.spanOf(path), `Story number ${index + 1} is not an object.`, remedy);
  });
  const { [list.key]: _stories, ...rest } = data.value;
  const reading = {
    source,
    data,
    head: readHead(rest, stemOf(source.path)),
    headPath: [],
    listPath: [list.key],
    entries,
    notices: [...data.notices],
  };
  checkFields(reading);
  for (const [index, entry] of entries.entries()) checkNamed(reading, entry, index);
  return reading;
}

function checkNamed(reading: Reading, { story, path }: Entry, index: number): void {
  if (!story.id) {
    const remedy = 'Add one, such as "id": "US-001". `arc import` prints the backlog with ids.';
    throw refusal(reading, { path, problem: `Story number ${index + 1} has no id.`, remedy });
  }
  if (!story.title) {
    const remedy = 'Add a "title" that says what to build.';
    throw refusal(reading, { path, problem: `Story ${story.id} has no title.`, remedy });
  }
}
