import type { Line } from "./lines.ts";
import { isBold } from "./marks.ts";

const TITLES = {
  criteria:
    /^(acceptance( criteria| criterion| tests| scenarios)?|criteria|acs?|done when|crit[eéè]r(ios|es) de? (acep|acei|accep)\p{L}+|akzeptanzkriterien|критерии при[её]мки|验收标准|受け入れ(基準|条件))$/u,
  checks:
    /^((success|exit|completion|done) criteria|success metrics|definition of done|dod|crit[eéè]r(ios|es) de (éxito|sucesso|succès)|erfolgskriterien)$/,
  // In a plan this may as well be a part of the product.
  validation: /^(validation|verification)$/,
  excluded:
    /^((explicitly )?(out of|not in) scope( .*)?|non ?goals|won ?t (do|fix|have)|(what we (re|are) )?not doing|dropped|cancell?ed|rejected)$/,
  deferred:
    /^(deferred( (items|work|tasks|stories|features|ideas|scope|(to|until|for|from) .*))?|future( work| ideas| enhancements| improvements| considerations| features)?|(maybe |for )?later|icebox|someday( maybe)?|postponed|on hold|parking lot|post mvp)$/,
  questions: /^(open|unresolved) questions$/,
  // What a person is to try by hand.
  manual: /^manual (tests|testing|verification|qa)( checklist)?$/,
  // What an issue's template has its author tick.
  form: /^((pre ?\w+ )?checklist|code of conduct|definition of ready|validations)$/,
  files:
    /^((new|affected|relevant|key|changed|modified) )?files?( list| to .*| changed| touched| affected)?$|^entry ?points$/,
  status: /^(status|state)$/,
  dependencies: /^(depends on|dependencies|dependency|blocked by|prerequisites?)$/,
  description: /^(description|(user )?story|goal|summary|overview)$/,
  other:
    /^((\w+ )?(notes?|details|references?)|tasks?( subtasks)?|subtasks|implementation( plan)?|background|context|links?|priority|estimate|effort|size|(story )?points|owner|assignee|labels|blocks|requirements?|validates|leverage|prompt|purpose)$/,
};

export type Topic = keyof typeof TITLES;

/** A line that names what follows it, on the same line or below: "## Files", "**Status:** Done", "Out of scope:". */
export interface Title {
  topic: Topic;
  rest: string;
}

const NUMBERING = /^(?:(?:phase|part|section|appendix) \w+ |(?:\d+ )+)/;
const LONGEST_TITLE = 80;

export function titleOf({ kind, text, box }: Line): Title | undefined {
  if (box || !["heading", "item", "text"].includes(kind)) return undefined;
  const colon = text.indexOf(":");
  const whole = text.length <= LONGEST_TITLE ? topicOf(text) : undefined;
  const topic = colon > 0 && colon <= LONGEST_TITLE ? topicOf(text.slice(0, colon)) : undefined;
  if (topic) return { topic, rest: text.slice(colon + 1).replace(/^[*_]*\s*/, "") };
  return whole && { topic: whole, rest: "" };
}

/** A line of text that stands over others, as a heading does. */
export function isLabel({ kind, text }: Line): boolean {
  return kind === "text" && (isBold(text) || /:[*_]{0,2}$/.test(text));
}

/** For each line, the known titles that it stands under, the outermost first. A title stands under itself. */
export function titlesOver(lines: readonly Line[]): { line: Line; topic: Topic }[][] {
  let open: { line: Line; topic: Topic }[] = [];
  let previous: Line | undefined;
  return lines.map((line) => {
    if (line.kind === "blank" || line.kind === "code") return open;
    const title = titleOf(line);
    if (open.length > 0) open = open.filter((each) => !ends(each.line, line, previous, title));
    if (title && (title.rest === "" || line.kind === "heading")) open = [...open, { line, topic: title.topic }];
    previous = line;
    return open;
  });
}

function ends(start: Line, line: Line, previous: Line | undefined, title: Title | undefined): boolean {
  if (line.kind === "heading") return start.kind !== "heading" || line.depth <= start.depth;
  if (start.kind === "heading") return false;
  if (start.kind === "item") return line.depth <= start.depth;
  if (line.depth < start.depth) return true;
  return line.kind === "text" && line.depth === start.depth && (title !== undefined || previous !== start);
}

function topicOf(written: string): Topic | undefined {
  const words = written
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\([^()]*\)/g, " ")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .replace(NUMBERING, "");
  return (Object.keys(TITLES) as Topic[]).find((topic) => TITLES[topic].test(words));
}
