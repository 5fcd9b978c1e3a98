import { type Fields, fold, isFields, pick, STORY_NAMES } from "../../fields/names.ts";
import type { Story } from "../../model.ts";
import { findCriteria, listsUnder, textsOf } from "../../prose/criteria.ts";
import { type Line, readLines } from "../../prose/lines.ts";
import { stepOf } from "../../prose/scenarios.ts";
import { splitCriteria } from "../../prose/split.ts";
import { fromRichText } from "./rich-text.ts";

const GITHUB_NODE_ID = /^(I_|MDU6)/;
const BEFORE_CRITERIA = /(?<=\p{L}[.!?]) +(?=[*_]{0,2}(?:acs?|acceptance(?: criteria)?)[*_]{0,2}:)/giu;
const BLOCKERS = /\b(?:depends on|blocked by)[:*\s]+((?:#\d+(?:[, ]|and)*)+)/gi;

/** An issue as a tracker exports it, in the shape of a plain story. */
export function fromTracker(record: Fields): Fields {
  const { fields, ...outer } = record;
  // Jira's API wraps all but the key.
  const whole = isFields(fields) ? { ...outer, ...fields, id: outer.key ?? outer.id } : record;
  const issue = Object.fromEntries(Object.entries(whole).map(([key, value]) => [key, fromRichText(value)]));
  if (issue.number !== undefined && GITHUB_NODE_ID.test(String(issue.id)))
    [issue.id, issue.nodeId] = [issue.number, issue.id];
  const body = pick(issue, "body");
  if (typeof body === "string" && pick(issue, ...STORY_NAMES.dependsOn) === undefined)
    issue.dependsOn = [...body.matchAll(BLOCKERS)].flatMap((found) => found[1]?.match(/#\d+/g) ?? []);
  return issue;
}

/** A story's criteria: those of its field, with each scenario as one, and those that its texts list. */
export function allCriteria({
  acceptanceCriteria,
  description,
  implementationNotes,
  notes,
}: Story): Story["acceptanceCriteria"] {
  const own = regrouped(acceptanceCriteria);
  const texts = [description, ...implementationNotes, notes ?? ""].map(linesOf);
  const titled = texts.flatMap((lines) => listsUnder(lines, "criteria"));
  const lists = titled.length > 0 || own.length > 0 ? titled : findCriteria(texts[0] ?? []);
  const known = new Set(own.map(({ text }) => fold(text)));
  return [...own, ...textsOf(lists).flatMap((text) => (known.has(fold(text)) ? [] : { text, covers: [] }))];
}

/** A text that was typed as one line may hold "\n" for its line ends, or start its criteria after a full stop. */
function linesOf(text: string): Line[] {
  const isEscaped = !text.includes("\n") && /\\n(?:[-*#]|\d\.)/.test(text);
  return readLines((isEscaped ? text.replaceAll("\\n", "\n") : text).replace(BEFORE_CRITERIA, "\n\n"));
}

/** Some tools put each line of a scenario, and each heading, into the list. */
function regrouped(criteria: Story["acceptanceCriteria"]): Story["acceptanceCriteria"] {
  if (criteria.some(({ text, verify, covers }) => verify || covers.length > 0 || text.includes("\n"))) return criteria;
  const lines = readLines(criteria.map(({ text }) => `- ${text}`).join("\n"));
  const isLoose = lines.some((line) => stepOf(line) === "then" || line.text.endsWith(":"));
  return isLoose ? splitCriteria(lines).map(({ text }) => ({ text, covers: [] })) : criteria;
}
