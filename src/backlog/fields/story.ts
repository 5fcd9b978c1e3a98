import type { DataPath } from "../../parse/source.ts";
import { oneLine, printable } from "../../text/format.ts";
import type { Story } from "../model.ts";
import { type Fields, pick, STORY_NAMES, type StoryField } from "./names.ts";
import { FieldReader, type Mismatch } from "./reader.ts";
import * as kinds from "./values.ts";
import { progressOf } from "./words.ts";

/** A story, and how its file wrote it. An id or a title that the file lacks is empty. */
export interface Entry {
  story: Story;
  path: DataPath;
  keys: Partial<Record<StoryField, string>>;
  mismatches: Mismatch<StoryField>[];
  /** The stories that it says it blocks. */
  blocks: string[];
  /** Each criterion's index in the file's own list. */
  criterionIndexes: number[];
  cancelled: boolean;
  /** A status that decides, and that is not known to mean open, done or cancelled. */
  oddStatus?: string;
}

const TITLE_WIDTH = 100;

export function readStory(record: Fields, path: DataPath): Entry {
  const reader = new FieldReader(record, STORY_NAMES);
  const id = reader.take("id", kinds.line) ?? "";
  const title = reader.take("title", kinds.text);
  const description = reader.take("description", kinds.prose) ?? "";
  const criteria = reader.take("acceptanceCriteria", kinds.criteria) ?? [];
  const status = reader.take("status", kinds.word);
  const addedBy = reader.take("addedBy", kinds.addedBy);
  const progress = readProgress(status, record);
  const ticked = reader.take("passes", kinds.flag);
  const passes = ticked ?? progress === "done";
  const cancelled = !passes && progress === "cancelled";
  const deferred = !passes && progress === "deferred";
  const blocks = takeLinks(reader, "blocks");
  const story: Story = {
    id,
    title: printable(joinLines(title ?? "")) || titleFrom(description),
    description,
    priority: reader.take("priority", kinds.priority) ?? Number.POSITIVE_INFINITY,
    complexity: reader.take("complexity", kinds.complexity),
    riskLevel: reader.take("riskLevel", kinds.risk),
    preferredModel: reader.take("preferredModel", kinds.line),
    dependsOn: takeLinks(reader, "dependsOn"),
    parallelGroup: reader.take("parallelGroup", kinds.number),
    implementationNotes: reader.take("implementationNotes", kinds.texts) ?? [],
    notes: reader.take("notes", kinds.prose),
    files: reader.take("files", kinds.paths) ?? [],
    allow: reader.take("allow", kinds.paths) ?? [],
    preservationConstraints: reader.take("preservationConstraints", kinds.texts) ?? [],
    acceptanceCriteria: criteria.filter((criterion) => criterion !== undefined),
    feedback: reader.take("redo", kinds.sentences) ?? [],
    budget: reader.take("budget", kinds.budget) ?? {},
    passes,
    skipped: reader.take("skipped", kinds.flag) ?? (cancelled || deferred),
    addedBy,
    // Another tool's field of that name is its own.
    pullRequest: addedBy && reader.take("pullRequest", kinds.pullRequest),
    extra: { ...reader.rest(), ...(status && (!progress || deferred) && { status }) },
  };
  const criterionIndexes = criteria.flatMap((criterion, index) => (criterion ? [index] : []));
  const oddStatus = ticked === undefined && !progress ? status : undefined;
  return {
    story,
    path,
    keys: reader.keys,
    mismatches: reader.mismatches,
    blocks,
    criterionIndexes,
    cancelled,
    oddStatus,
  };
}

/** Its source has put it off. Such a story keeps its status, which tells that from a skip of the user's. */
export function isDeferred({ extra: { status } }: Pick<Story, "extra">): boolean {
  return typeof status === "string" && progressOf(status) === "deferred";
}

export function joinLines(text: string): string {
  return text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .join(" ");
}

/** The start of a text, for a story that has no title. */
export function titleFrom(text: string): string {
  return oneLine(text.split("\n", 1)[0] ?? "", TITLE_WIDTH);
}

/** The path to a field of a story, or to one of its items. */
export function pathOf(entry: Entry, field?: StoryField, item?: number): DataPath {
  const key = field && entry.keys[field];
  if (key === undefined) return entry.path;
  const index = field === "acceptanceCriteria" && item !== undefined ? entry.criterionIndexes[item] : item;
  return index === undefined ? [...entry.path, key] : [...entry.path, key, index];
}

// A tracker closes a cancelled issue too, and says why beside the status. Jira files its own statuses under a category.
function readProgress(status: string | undefined, record: Fields): ReturnType<typeof progressOf> {
  if (status === undefined) return undefined;
  const meaningOf = (...names: string[]): ReturnType<typeof progressOf> =>
    progressOf(kinds.word.read(pick(record, ...names)) ?? "");
  const progress = progressOf(status) ?? meaningOf("statusCategory");
  return progress === "done" && meaningOf("stateReason", "resolution", "closeReason") === "cancelled"
    ? "cancelled"
    : progress;
}

// A story may have both `dependsOn` and `blockedBy`, and each holds it back.
function takeLinks(reader: FieldReader<StoryField>, field: "dependsOn" | "blocks"): string[] {
  const lists: string[][] = [];
  for (let list = reader.take(field, kinds.references); list; list = reader.take(field, kinds.references))
    lists.push(list);
  return lists.flat();
}
