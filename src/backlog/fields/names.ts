export type Fields = Record<string, unknown>;

/** What each field of a story may be called, best first. The first is its name in an AES. */
export const STORY_NAMES = {
  id: [
    "id",
    "storyId",
    "taskId",
    "issueKey",
    "key",
    "identifier",
    "featureId",
    "ticketId",
    "ticket",
    "number",
    "issueNumber",
    "issueId",
    "ref",
    "no",
    "#",
  ],
  title: [
    "title",
    "name",
    "summary",
    "task",
    "taskName",
    "subject",
    "story",
    "userStory",
    "feature",
    "headline",
    "item",
    "text",
    "content",
  ],
  description: ["description", "body", "desc", "details", "userStory", "story", "summary", "content", "goal", "prompt"],
  priority: ["priority", "prio", "order", "rank"],
  complexity: ["complexity", "estimatedComplexity", "size", "effort", "difficulty"],
  riskLevel: ["riskLevel", "risk"],
  preferredModel: ["preferredModel"],
  dependsOn: [
    "dependsOn",
    "dependencies",
    "blockedBy",
    "depends",
    "deps",
    "dependency",
    "predecessors",
    "isBlockedBy",
    "inwardIssueLinkBlocks",
  ],
  blocks: ["blocks", "blocking", "outwardIssueLinkBlocks"],
  parallelGroup: ["parallelGroup"],
  implementationNotes: ["implementationNotes", "details", "technicalNotes", "actionItems", "design"],
  notes: ["notes", "note"],
  files: ["files", "filesToModify", "affectedFiles", "targetFiles"],
  allow: ["allow"],
  preservationConstraints: ["preservationConstraints"],
  acceptanceCriteria: [
    "acceptanceCriteria",
    "acceptance",
    "criteria",
    "acceptanceTests",
    "ac",
    "successCriteria",
    "definitionOfDone",
    "doneWhen",
    "steps",
    "testStrategy",
    "verification",
    "tests",
  ],
  redo: ["redo"],
  budget: ["budget"],
  passes: [
    "passes",
    "passed",
    "passing",
    "completed",
    "complete",
    "done",
    "isDone",
    "isCompleted",
    "finished",
    "checked",
    "implemented",
    "closed",
  ],
  status: ["status", "state", "statusCategory"],
  skipped: ["skipped"],
  addedBy: ["addedBy"],
  pullRequest: ["pullRequest"],
} as const;

export const BACKLOG_NAMES = {
  project: ["project", "projectName", "name", "title", "feature", "featureName"],
  branchName: ["branchName", "branch"],
  description: ["description", "projectDescription", "overview", "summary", "goal"],
  status: ["status"],
  constraints: ["constraints"],
  outOfScope: ["outOfScope", "nonGoals"],
  importedFrom: ["importedFrom"],
  $schema: ["$schema"],
} as const;

export type StoryField = keyof typeof STORY_NAMES;

/** A word without its letter case and punctuation, so that `Depends On` equals `depends_on`. */
export function fold(word: string): string {
  return word
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}#$]/gu, "");
}

/** The key that spells `name`: itself, else the first that folds to it. */
export function findKey(keys: readonly string[], name: string): string | undefined {
  const folded = fold(name);
  return keys.includes(name) ? name : keys.find((key) => fold(key) === folded);
}

/** The value of the first of `names` that has one, however its key is spelled. */
export function pick(fields: Fields, ...names: readonly string[]): unknown {
  const keys = Object.keys(fields);
  for (const name of names) {
    const key = findKey(keys, name);
    if (key !== undefined && !isBlank(fields[key])) return fields[key];
  }
  return undefined;
}

const ID_KEYS = new Set([...STORY_NAMES.id, ...STORY_NAMES.dependsOn, ...STORY_NAMES.blocks].map(fold));

/** As ids, 1.10 and 1.1 differ, so a number under such a key stays as it is spelled. 2.0 is only a program's way to write 2. */
export function keepsSpelling(key: string, spelling: string): boolean {
  return ID_KEYS.has(fold(key)) && !/^\d+\.0$/.test(spelling);
}

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}
