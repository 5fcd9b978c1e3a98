import { fold, isFields, pick } from "./fields/names.ts";
import type { Entry } from "./fields/story.ts";
import { references } from "./fields/values.ts";
import type { Story } from "./model.ts";

/** A dependency that names no story. */
export interface UnknownDependency {
  entry: Entry;
  name: string;
  /** Its place in the story's list. */
  item: number;
}

const NAMES_A_STORY =
  /^(?!.*(parent|epic|project|related|type|count|status)).*(id|key|number|issue|ticket|slug|name|ref|url)$/;
// These hold "Node 20" as often as an id, so they count only where they name a story.
const MAY_NAME_STORIES = ["requires", "needs", "prerequisites", "after"];
const NOTHING = /^(none|n\/?a|[-–—])$/i;

const TAGS = /[[(]([^[\]()\s]*\d[^[\]()\s]*)[\])]|^((?:task |story )?[a-z]*-?\d[\w.-]*?)[:.)]?\s/gi;
// Surest first.
const NAMES: ((story: Story) => string[])[] = [({ id }) => [id], otherKeys, subtaskIds, titles, tags, numberedNames];

/** Rewrites each story's dependencies as ids, and takes out those that name nothing. */
export function resolveDependencies(entries: readonly Entry[]): UnknownDependency[] {
  const find = createFinder(entries.map(({ story }) => story));
  const unknown: UnknownDependency[] = [];
  const partsOf = (written: string): string[] => {
    if (find(written)) return [written];
    // A cell of a spreadsheet holds several names.
    const parts = written
      .split(/[,;|\n]/)
      .map((part) => part.trim())
      .filter(Boolean);
    return parts.flatMap((part) => (!find(part) && part.split(/\s+/).every(find) ? part.split(/\s+/) : [part]));
  };
  for (const entry of entries) {
    const ids = entry.story.dependsOn.flatMap((written, item) =>
      partsOf(written).flatMap((name) => {
        const target = find(name);
        if (!target && !NOTHING.test(name)) unknown.push({ entry, name, item });
        return target ? [target.id] : [];
      }),
    );
    const hinted = (references.read(pick(entry.story.extra, ...MAY_NAME_STORIES) ?? []) ?? [])
      .flatMap(partsOf)
      .flatMap((name) => find(name)?.id ?? []);
    entry.story.dependsOn = [...new Set([...ids, ...hinted.filter((id) => id !== entry.story.id)])];
  }
  for (const { story, blocks } of entries) {
    for (const name of blocks.flatMap(partsOf)) {
      const blocked = find(name);
      if (!blocked) story.extra.blocks = blocks;
      else if (!blocked.dependsOn.includes(story.id)) blocked.dependsOn.push(story.id);
    }
  }
  return unknown;
}

/** Finds a story by its id, else by another name that it alone has. */
export function createFinder(stories: readonly Story[]): (name: string) => Story | undefined {
  const byId = new Map(stories.toReversed().map((story) => [story.id, story]));
  let indexes: Map<string, Story | null>[] | undefined;
  return (name) => {
    const exact = byId.get(name);
    if (exact) return exact;
    indexes ??= NAMES.map((namesOf) => indexBy(stories, namesOf));
    return indexes.map((index) => index.get(loosely(name))).find((story) => story !== undefined) ?? undefined;
  };
}

/** A name that several stories share maps to null. */
function indexBy(stories: readonly Story[], namesOf: (story: Story) => string[]): Map<string, Story | null> {
  const index = new Map<string, Story | null>();
  for (const story of stories) {
    for (const name of new Set(namesOf(story).map(loosely))) index.set(name, index.has(name) ? null : story);
  }
  return index;
}

function otherKeys({ extra }: Story): string[] {
  return Object.entries(extra)
    .filter(([key]) => NAMES_A_STORY.test(fold(key)))
    .flatMap(([, value]) => (isFields(value) ? Object.values(value) : [value]))
    .filter((value) => typeof value === "string" || typeof value === "number")
    .map(String);
}

function subtaskIds({ id, extra }: Story): string[] {
  const subtasks = Array.isArray(extra.subtasks) ? extra.subtasks.filter(isFields) : [];
  return subtasks.flatMap(({ id: own }) => {
    if (typeof own === "string") return [own, `${id}.${own}`];
    return typeof own === "number" ? [`${id}.${own}`] : [];
  });
}

function titles({ title }: Story): string[] {
  return [title, title.replace(TAGS, "").replace(/^[\s:–—-]+/, "")];
}

/** The T001 of "[T001] Create the project" and of "T001: Create the project". */
function tags({ title }: Story): string[] {
  return [...title.matchAll(TAGS)].flatMap(([, inBrackets, leading]) => inBrackets ?? leading ?? []);
}

/** People write "Task 7" for 7, and Backlog.md keeps "task-7" in a dependency after its ids get another prefix. */
function numberedNames({ id }: Story): string[] {
  const number = id.replace(/^[a-z]+-/i, "");
  return ["task ", "task-", "story ", "story-"].map((word) => word + number);
}

function loosely(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/^#|^\[(.*)\]$/, "$1")
    .replace(/^(\d+)\.0$/, "$1");
}
