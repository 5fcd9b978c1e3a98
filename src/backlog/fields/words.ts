import { TICKS } from "../prose/marks.ts";
import { fold } from "./names.ts";

const TICK = new RegExp(`^[${TICKS}]`, "u");
const RESERVATION = /\b(?:except|but|part(?:ial)?ly|partial|mostly|pending|remaining)\b|(?<![\d.])\d\d? ?%(?! \w)/i;

export const truthOf = vocabulary([
  [true, "true yes y 1 x done pass passed passing complete completed wahr vrai verdadero"],
  [false, "false no n 0 fail failed failing pending todo falsch faux falso"],
]);

export const priorityOf = vocabulary([
  [0, "critical blocker urgent highest veryhigh"],
  [1, "high major must musthave"],
  [2, "medium med normal moderate should shouldhave"],
  [3, "low minor could couldhave nicetohave"],
  [4, "lowest verylow trivial backlog"],
  [Number.POSITIVE_INFINITY, "none nopriority"],
]);

export const complexityOf = vocabulary([
  ["trivial", "trivial low verylow simple easy small tiny xs s"],
  ["standard", "standard medium med moderate normal m"],
  ["complex", "complex high veryhigh hard difficult large huge l xl xxl"],
]);

export const riskOf = vocabulary([
  ["low", "low verylow none minimal"],
  ["medium", "medium med moderate normal"],
  ["high", "high"],
  ["critical", "critical veryhigh severe"],
]);

const progressOfWord = vocabulary([
  [
    "done",
    "done closed complete completed finished passed passes passing pass resolved fixed merged shipped released delivered deployed implemented verified",
  ],
  [
    "cancelled",
    "cancelled canceled wontfix wontdo notplanned duplicate rejected declined dropped abandoned obsolete invalid deleted removed tombstone",
  ],
  ["deferred", "deferred postponed onhold icebox someday later parked future postmvp candidate"],
  [
    "open",
    "open opened reopened todo pending new backlog triage planned ready active notstarted unstarted started inprogress doing wip review inreview failing failed incomplete notdone selectedfordevelopment draft drafted approved readyfordev readyfordevelopment readyforreview",
  ],
]);

/** What a status means. A remark may follow it, as in "Done (merged on Friday)", but none that takes "done" back. */
export function progressOf(status: string): ReturnType<typeof progressOfWord> {
  if (fold(status) === "") return isTick(status) ? "done" : undefined;
  const progress = progressOfWord(status) ?? progressOfWord(status.split(/[(,;|–—]| - | on | \d/, 1)[0] ?? "");
  return progress === "done" && RESERVATION.test(status) ? undefined : progress;
}

export function isTick(text: string): boolean {
  return TICK.test(text);
}

export function isDraft(status: string): boolean {
  return ["draft", "inreview"].includes(fold(status));
}

/** Looks a word up, whatever its letter case and punctuation. */
function vocabulary<const Meaning>(entries: [Meaning, string][]): (word: string) => Meaning | undefined {
  const meanings = new Map(
    entries.flatMap(([meaning, words]) => words.split(" ").map((word) => [word, meaning] as const)),
  );
  return (word) => meanings.get(fold(word));
}
