import { createFinder } from "../../dependencies.ts";
import { type Fields, fold, isFields, pick } from "../../fields/names.ts";
import { type Entry, isDeferred } from "../../fields/story.ts";
import { text, word } from "../../fields/values.ts";
import { findCycles } from "../../graph.ts";
import { isOpen, type Story } from "../../model.ts";

export type ParentOf = (story: Story) => Story | undefined;

const PARENT = [
  "parentKey",
  "parentId",
  "parent",
  "parentTaskId",
  "parentIssue",
  "epicLink",
  "epicKey",
  "epicId",
  "epic",
];
const EPIC_TYPES = ["epic", "initiative", "milestone"];
// Beads keeps its agents' own affairs among the issues.
const RECORD_TYPES = ["mergerequest", "message", "agent", "role", "rig", "convoy", "molecule", "gate", "event"];

/** The names by which an issue refers to the one that it is part of. Beads keeps that among its links. */
export function parentNames(record: Fields): string[] {
  const links = [pick(record, "dependencies")].flat().filter(isFields);
  const linked = links.filter((link) => fold(word.read(pick(link, "type", "dependencyType")) ?? "") === "parentchild");
  return [...PARENT.map((name) => pick(record, name)), ...linked].flatMap(
    (value) =>
      text.read(isFields(value) ? pick(value, "dependsOnId", "key", "identifier", "number", "id") : value) ?? [],
  );
}

/** Moves the rows that are subtasks into their stories. Open work never goes into a story that is done. */
export function foldSubtasks(entries: readonly Entry[], parentOf: ParentOf): Entry[] {
  const kept = new Set(entries.map(({ story }) => story));
  return entries.filter(({ story }) => {
    const { id, title, description, passes, acceptanceCriteria, dependsOn, extra } = story;
    const parent = typeOf(story) === "subtask" ? parentOf(story) : undefined;
    if (!parent || !kept.has(parent) || typeOf(parent) === "subtask" || isEpic(parent) || (parent.passes && !passes))
      return true;
    const criteria = acceptanceCriteria.map((criterion) => criterion.text);
    const subtask = { id, title, description, done: passes, acceptanceCriteria: criteria, ...extra };
    parent.extra.subtasks = [parent.extra.subtasks ?? [], subtask].flat();
    parent.dependsOn.push(...dependsOn);
    if (!passes && !story.skipped) parent.acceptanceCriteria.push(...acceptanceCriteria);
    return false;
  });
}

/** Its tracker says so. */
export function hasEpicType(story: Story): boolean {
  return EPIC_TYPES.includes(typeOf(story));
}

export function isRecord({ extra }: Story): boolean {
  return RECORD_TYPES.includes(fold(word.read(extra.issue_type) ?? ""));
}

export function isEpic(story: Story): boolean {
  const labels = [pick(story.extra, "labels")].flat().flatMap((label) => word.read(label)?.split(/[,;]/) ?? []);
  return hasEpicType(story) || labels.map(fold).includes("epic") || /^(\[epic\]|epic( \d+)?:)/i.test(story.title);
}

/** An epic stands for its stories: they are shown it, wait for what it waits for, and are waited for in its place. */
export function dissolveEpics(entries: readonly Entry[], parentOf: ParentOf): void {
  const stories = entries.map(({ story }) => story);
  const members = new Map<Story | undefined, Story[]>(stories.filter(isEpic).map((epic) => [epic, []]));
  if (members.size === 0) return;
  const find = createFinder(stories);
  // "A blocks B" becomes "B depends on A" where one of them is an epic, so that one rule serves both.
  for (const entry of entries) {
    const turned = entry.blocks.filter((name) => find(name) && (members.has(entry.story) || members.has(find(name))));
    for (const name of turned) find(name)?.dependsOn.push(nameOf(entry.story));
    entry.blocks = entry.blocks.filter((name) => !turned.includes(name));
  }
  const epicsOver = new Map(
    stories
      .filter((story) => !members.has(story))
      .map((story) => [story, ancestors(story, parentOf).filter((each) => members.has(each))]),
  );
  for (const [story, epics] of epicsOver) for (const epic of epics) members.get(epic)?.push(story);
  for (const [story, epics] of epicsOver) {
    if (epics[0]) story.extra.partOf ??= summaryOf(epics[0]);
    const status = epics.find(isDeferred)?.extra.status;
    if (status && isOpen(story)) Object.assign(story, { skipped: true, extra: { ...story.extra, status } });
    // An epic often depends on its own stories, and they must not wait for each other on that account.
    const inherited = epics.flatMap((epic) =>
      epic.dependsOn.filter((name) => !ancestors(find(name) ?? story, parentOf).includes(epic)),
    );
    story.dependsOn = [...story.dependsOn, ...inherited].flatMap((name) => {
      const target = find(name);
      const inPlace = members.get(target);
      if (!target || !inPlace) return name;
      if (epics.includes(target)) return [];
      return inPlace.length > 0 || target.passes ? inPlace.map(nameOf) : name;
    });
  }
}

/** A task of Backlog.md that has subtasks is done only when they are. */
export function waitForSubtasks(stories: readonly Story[], parentOf: ParentOf): void {
  const open = new Set(stories.filter(isOpen));
  const links = [...open].flatMap((story) => {
    const parent = pick(story.extra, "parentTaskId") ? parentOf(story) : undefined;
    const isLinked = parent?.dependsOn.includes(story.id) || story.dependsOn.includes(parent?.id ?? "");
    return parent && open.has(parent) && !isLinked ? [{ parent, id: story.id }] : [];
  });
  for (const { parent, id } of links) parent.dependsOn.push(id);
  // What the user wrote outweighs what is inferred.
  if (links.length > 0 && findCycles(stories).length > 0) for (const { parent } of links) parent.dependsOn.pop();
}

function ancestors(story: Story, parentOf: ParentOf): Story[] {
  const found = new Set<Story>();
  for (let parent = parentOf(story); parent && !found.has(parent); parent = parentOf(parent)) found.add(parent);
  return [...found];
}

function summaryOf({ id, title, description, acceptanceCriteria }: Story): Fields {
  const criteria = acceptanceCriteria.map((criterion) => criterion.text).filter((each) => !description.includes(each));
  return { id, title, ...(description && { description }), ...(criteria.length > 0 && { criteria }) };
}

function nameOf({ id, title }: Story): string {
  return id || title;
}

function typeOf({ extra }: Story): string {
  return fold(word.read(pick(extra, "issueType", "workType", "workItemType", "type")) ?? "");
}
