import { BACKLOG_NAMES, type Fields, fold, STORY_NAMES } from "../fields/names.ts";
import { isDeferred } from "../fields/story.ts";
import type { Backlog, Criterion, NewStory, Story } from "../model.ts";

// An unknown status, and a `blocks` that names no story, read back as they were.
const STORY_KEYS = new Set(
  Object.keys(STORY_NAMES)
    .filter((key) => key !== "status" && key !== "blocks")
    .map(fold),
);
const BACKLOG_KEYS = new Set([...Object.keys(BACKLOG_NAMES), "userStories"].map(fold));

/** A backlog as the JSON of an AES. */
export function toAes({
  project,
  branchName,
  description,
  draft,
  constraints,
  outOfScope,
  importedFrom,
  extra,
  stories,
}: Backlog): Fields {
  const status = draft ? "draft" : undefined;
  return {
    ...withoutEmpty({ project, branchName, description, status, constraints, outOfScope, importedFrom }),
    ...apartFrom(BACKLOG_KEYS, extra),
    userStories: stories.map(storyToAes),
  };
}

export function aesBytes(backlog: Backlog): Buffer {
  return Buffer.from(`${JSON.stringify(toAes(backlog), null, 2)}\n`);
}

export function storyToAes({ extra, passes, skipped, feedback, ...story }: Story): NewStory {
  const { time, ...amounts } = story.budget;
  const known = {
    ...story,
    priority: Number.isFinite(story.priority) ? story.priority : undefined,
    acceptanceCriteria: story.acceptanceCriteria.map(criterionToAes),
    redo: feedback,
    budget: withoutEmpty({ ...amounts, time: time === undefined ? undefined : `${time / 1000}s` }),
  };
  return {
    id: story.id,
    title: story.title,
    ...withoutEmpty(known),
    ...apartFrom(STORY_KEYS, extra),
    ...((skipped || isDeferred({ extra })) && { skipped }),
    passes,
  };
}

function criterionToAes(criterion: Criterion): unknown {
  return criterion.verify || criterion.covers.length > 0 ? withoutEmpty({ ...criterion }) : criterion.text;
}

function withoutEmpty(fields: Fields): Fields {
  const isEmpty = (value: unknown): boolean =>
    value === undefined || value === "" || (value instanceof Object && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => !isEmpty(value)));
}

/** A value that did not fit the field whose name it has is kept under another name. */
function apartFrom(reserved: ReadonlySet<string>, extra: Fields): Fields {
  return Object.fromEntries(
    Object.entries(extra).map(([key, value]) => [reserved.has(fold(key)) ? `original ${key}` : key, value]),
  );
}
