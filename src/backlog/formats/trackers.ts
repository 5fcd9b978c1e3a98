import { type Fields, fold, isFields, pick, STORY_NAMES } from "../fields/names.ts";
import type { Entry } from "../fields/story.ts";
import { word } from "../fields/values.ts";

const GITHUB_NODE_ID = /^(I_|MDU6)/;
const CRITERIA_HEADING = /^[#*_\s]*(acceptance criteria|definition of done|done when)[*_:\s]*$/i;
const BULLET = /^\s*(?:[-*+]|\d+[.)])\s+(?:\[[ xX]\]\s+)?(\S.*)/;
const OPEN_BOX = /^\s*[-*+] \[ \]\s+(\S.*)/;
const BLOCKERS = /\b(?:depends on|blocked by)[:*\s]+((?:#\d+(?:[, ]|and)*)+)/gi;

/** An issue as a tracker exports it, in the shape of a plain story. */
export function fromTracker(record: Fields): Fields {
  const { fields, ...outer } = record;
  // Jira's API wraps all but the key.
  const issue: Fields = isFields(fields) ? { ...outer, ...fields, id: outer.key ?? outer.id } : { ...record };
  if (issue.number !== undefined && GITHUB_NODE_ID.test(String(issue.id)))
    [issue.id, issue.nodeId] = [issue.number, issue.id];
  const body = pick(issue, "body");
  if (typeof body !== "string") return issue;
  const has = (names: readonly string[]): boolean => pick(issue, ...names) !== undefined;
  if (!has(STORY_NAMES.acceptanceCriteria)) issue.acceptanceCriteria = criteriaIn(body);
  if (!has(STORY_NAMES.dependsOn))
    issue.dependsOn = [...body.matchAll(BLOCKERS)].flatMap((found) => found[1]?.match(/#\d+/g) ?? []);
  return issue;
}

/** Moves the rows that are subtasks into their stories. Open work never goes into a story that is done. */
export function foldSubtasks(entries: readonly Entry[]): Entry[] {
  const parents = new Map<string, Entry>();
  for (const entry of entries.filter((each) => !isSubtask(each))) {
    for (const name of [entry.story.id, word.read(pick(entry.story.extra, "issueId"))])
      if (name) parents.set(name, entry);
  }
  return entries.filter((entry) => {
    const { id, title, description, passes, acceptanceCriteria, dependsOn, extra } = entry.story;
    const parent = isSubtask(entry)
      ? parents.get(word.read(pick(extra, "parentKey", "parentId", "parent")) ?? "")?.story
      : undefined;
    if (!parent || (parent.passes && !passes)) return true;
    const subtask = {
      id,
      title,
      description,
      done: passes,
      acceptanceCriteria: acceptanceCriteria.map(({ text }) => text),
      ...extra,
    };
    parent.extra.subtasks = [parent.extra.subtasks ?? [], subtask].flat();
    parent.dependsOn.push(...dependsOn);
    return false;
  });
}

function isSubtask({ story }: Entry): boolean {
  return fold(word.read(pick(story.extra, "issueType", "workType", "type")) ?? "") === "subtask";
}

/** The list under a heading such as "Acceptance criteria", else the open boxes. */
function criteriaIn(body: string): string[] {
  const lines = body.split(/\r?\n/);
  const start = lines.findIndex((line) => CRITERIA_HEADING.test(line));
  if (start === -1) return lines.flatMap((line) => OPEN_BOX.exec(line)?.[1] ?? []);
  const section = lines.slice(start + 1);
  const end = section.findIndex((line) => /^(#+ |\*\*)/.test(line));
  return section.slice(0, end === -1 ? undefined : end).flatMap((line) => BULLET.exec(line)?.[1] ?? []);
}
