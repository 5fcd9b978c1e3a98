import type { DataPath } from "../../parse/source.ts";
import { ArcError } from "../../text/errors.ts";
import { type Fields, findKey, fold, isFields, pick, STORY_NAMES } from "../fields/names.ts";

/** Where a file keeps its stories. */
export interface StoryList {
  path: DataPath;
  items: { value: unknown; path: DataPath }[];
  /** What the file says beside them. */
  head: Fields;
  tag?: string;
  remarks: string[];
}

const LISTS = [
  "userStories",
  "stories",
  "tasks",
  "features",
  "issues",
  "items",
  "tickets",
  "units",
  "todos",
  "backlog",
  "workItems",
  "requirements",
];
const GROUPS = ["phases", "epics", "milestones", "sprints", "groups", "sections", "categories", "waves"];
const PHASES = ["phases", "waves", "milestones", "sprints"];
const WRAPPERS = new Set(["data", "prd", "project", "plan", "result", ...LISTS.map(fold)]);
const DEFAULT_TAG = "master";
const DEEPEST_WRAPPER = 3;

/** The list at the root, under a key, or under a tag. */
export function locateStories(value: unknown, file: string, tag?: string): StoryList | undefined {
  const list = Array.isArray(value) ? listAt(value, [], {}) : isFields(value) ? search(value, [], tag) : undefined;
  if (tag === undefined || list?.tag === tag) return list;
  const tags = isFields(value) && list?.tag ? tagsOf(value, []).map(([name]) => name) : [];
  const remedy = tags.length > 0 ? `Its tags are ${tags.join(", ")}.` : "It has no tags; leave out --tag.";
  throw new ArcError(`${file} has no tag "${tag}". ${remedy}`);
}

function search(object: Fields, path: DataPath, tag?: string): StoryList | undefined {
  const own = underKnownKey(object, path);
  if (own) return own;
  const tags = path.length < DEEPEST_WRAPPER ? tagsOf(object, path) : [];
  const chosen = tags.find(([name]) => name === (tag ?? DEFAULT_TAG)) ?? tags[0];
  if (!chosen) return underAnyKey(object, path);
  const [name, list] = chosen;
  const others = tags.map(([other]) => other).filter((other) => other !== name);
  const beside = Object.entries(object).filter(([key]) => key !== name && !others.includes(key));
  const remark = `Only the tag "${name}" is read. Choose another with --tag: ${others.join(", ")}.`;
  return {
    ...list,
    head: { ...Object.fromEntries(beside), ...list.head },
    tag: others.length === 0 && name !== tag && WRAPPERS.has(fold(name)) ? list.tag : name,
    remarks: others.length > 0 ? [remark, ...list.remarks] : list.remarks,
  };
}

function tagsOf(object: Fields, path: DataPath): [string, StoryList][] {
  return Object.entries(object).flatMap(([name, value]): [string, StoryList][] => {
    const list = isFields(value) && !isStory(value) ? search(value, [...path, name]) : undefined;
    return list ? [[name, list]] : [];
  });
}

function underKnownKey(object: Fields, path: DataPath): StoryList | undefined {
  const keys = Object.keys(object);
  const lists = [...LISTS, ...GROUPS].flatMap((name) => {
    const key = findKey(keys, name);
    const value = key && object[key];
    return key && (Array.isArray(value) || isStoryMap(value)) ? [{ key, items: Object.values(value) }] : [];
  });
  const best =
    lists.find(({ items }) => items.some(isFields)) ?? lists.find(({ items }) => items.length > 0) ?? lists[0];
  return best && listUnder(object, best.key, path);
}

function underAnyKey(object: Fields, path: DataPath): StoryList | undefined {
  const key = Object.keys(object).find((each) => isStoryArray(object[each]));
  if (key !== undefined) return listUnder(object, key, path);
  if (path.length > 0) return undefined;
  // JSON Lines with one line.
  if (isStory(object) && pick(object, "id", "number") !== undefined)
    return { path, items: [{ value: object, path }], head: {}, remarks: [] };
  return isStoryMap(object) ? listAt(object, path, {}) : undefined;
}

function listUnder(object: Fields, key: string, path: DataPath): StoryList {
  const { [key]: value, ...head } = object;
  const remarks = Object.keys(head)
    .filter((other) => isStoryArray(head[other]) || isSiblingList(head[other], value))
    .map((other) => `The stories are read from "${key}". The list "${other}" is only shown to the agent.`);
  return { ...listAt(value, [...path, key], head), remarks };
}

function listAt(list: unknown, path: DataPath, head: Fields): StoryList {
  const items = Array.isArray(list)
    ? list.map((value, index) => ({ value, path: [...path, index] }))
    : Object.entries(list as Record<string, Fields>).map(([id, fields]) => ({
        value: { id, ...fields },
        path: [...path, id],
      }));
  const holdsGroups = GROUPS.includes(fold(String(path.at(-1))));
  const inPhases = PHASES.includes(fold(String(path.at(-1))));
  const members = items.flatMap((item, index) => ungroup(item, holdsGroups, inPhases ? index + 1 : undefined));
  return { path, items: members, head, remarks: [] };
}

// A phase or an epic gives its stories, each with the group's own fields. A story's `tasks` are its subtasks.
function ungroup(item: StoryList["items"][number], isGroup: boolean, phase?: number): StoryList["items"] {
  const { value, path } = item;
  if (!isFields(value)) return [item];
  const key = (isGroup ? LISTS : LISTS.slice(0, 2))
    .map((name) => findKey(Object.keys(value), name))
    .find((each) => each && Array.isArray(value[each]));
  if (!key) return [item];
  const { [key]: members, ...group } = value;
  const stories = [members].flat();
  if (!isGroup && !stories.some(isFields)) return [item];
  return stories.map((member, index) => ({
    value: {
      partOf: group,
      ...(phase && !(isFields(member) && pick(member, "parallelGroup")) && { parallelGroup: phase }),
      ...(isFields(member) ? member : { title: member }),
    },
    path: [...path, key, index],
  }));
}

function isStory(value: unknown): boolean {
  if (!isFields(value) || LISTS.slice(0, 3).some((name) => Array.isArray(pick(value, name)))) return false;
  const { title, description, id, status, passes, acceptanceCriteria } = STORY_NAMES;
  return (
    pick(value, ...title, ...description) !== undefined &&
    pick(value, ...id, ...status, ...passes, ...acceptanceCriteria) !== undefined
  );
}

function isStoryArray(value: unknown): boolean {
  return Array.isArray(value) && isStory(value[0]);
}

/** A list whose items have a title, under the same name as the stories have theirs. */
function isSiblingList(list: unknown, stories: unknown): boolean {
  const [item, story] = [list, stories].map((each) => (Array.isArray(each) ? each[0] : undefined));
  if (!isFields(item) || !isFields(story)) return false;
  const name = STORY_NAMES.title.find((each) => pick(story, each) !== undefined);
  return name !== undefined && pick(item, name) !== undefined;
}

/** Stories under their ids. */
function isStoryMap(value: unknown): value is Record<string, Fields> {
  const members = isFields(value) ? Object.entries(value) : [];
  return members.length > 0 && members.every(([id, fields]) => isFields(fields) && isStory({ id, ...fields }));
}
