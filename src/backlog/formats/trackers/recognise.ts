import { fold, isFields } from "../../fields/names.ts";
import type { Syntax } from "../syntax.ts";

/** Each tool, by sets of keys that only its export has. */
const TRACKERS: [kind: string, ...signs: string[]][] = [
  ["a Jira export", "issuekey", "key fields", "summary issuetype"],
  ["an Azure DevOps export", "workitemtype"],
  ["a Linear export", "id team title status", "identifier title"],
  ["GitHub issues", "number title state", "number title body"],
  ["GitLab issues", "iid title", "issueid title state"],
  ["an Asana export", "taskid sectioncolumn"],
  ["a Trello export", "cardid cardname"],
  ["Beads issues", "id title issuetype"],
  ["Task Master tasks", "id teststrategy", "id subtasks dependencies"],
];
const LISTS: Record<Syntax, string> = {
  json: "a list of stories in JSON",
  jsonl: "a list of stories in JSON Lines",
  yaml: "a list of stories in YAML",
  csv: "a table of stories",
  markdown: "Markdown",
};

/** What the records were taken for. A tracker's fields are its own, and no slips of the pen. */
export function recognise(records: readonly unknown[], syntax: Syntax): { kind: string; isTracker: boolean } {
  const keys = new Set(records.slice(0, 100).filter(isFields).flatMap(Object.keys).map(fold));
  const has = (sign: string): boolean => sign.split(" ").every((key) => keys.has(key));
  const [tracker] = TRACKERS.find(([, ...signs]) => signs.some(has)) ?? [];
  return { kind: tracker ?? LISTS[syntax], isTracker: tracker !== undefined };
}
