/** The marks that people type for "done" and for "to do", as the insides of a character class. */
export const TICKS = "✓✔✅☑☒√🗸🗹";
export const EMPTY_BOXES = "☐⬜◻□🔲";

export interface Box {
  done: boolean;
  /** Kiro's `[ ]*`. */
  optional: boolean;
}

// A letter in brackets is a tag, such as Spec Kit's [P].
const BOX = new RegExp(
  String.raw`^(?:\[(?<mark> ?[xX\p{S}~/!?*-]\uFE0F? ?| ?)\](?<optional>\\?\*(?=\s))?(?!\()|(?<sign>[${EMPTY_BOXES}☑☒])\uFE0F?)\s*(?=\S)`,
  "u",
);
const DONE = new RegExp(`[xX${TICKS}]`, "u");
const STRUCK = /(?:~~|<(?:del|s|strike)>)\S.*?(?:~~|<\/(?:del|s|strike)>)/is;
const NUMBER_AND_TAGS = /^[*_\s]*(?:[\w ]{0,12}\d[\w.]*[:.)]?[*_\s]*)?(?:\[\w+\]\s*)*$/;
const REMARK =
  /^[*_\s]*(?:$|[^\p{L}\p{N}`*_\s]|(?:dropped|cancell?ed|deferred|removed|skipped|done|moved|superseded|replaced|obsolete|no longer|not|won['’]?t|n\/a)\b)/iu;

/** The box that a text starts with, and what follows it. */
export function readBox(text: string): { box?: Box; text: string } {
  const found = BOX.exec(text);
  if (!found) return { text };
  const { mark, sign, optional } = found.groups ?? {};
  return {
    box: { done: DONE.test(mark ?? sign ?? ""), optional: optional !== undefined },
    text: text.slice(found[0].length),
  };
}

/** Whether all of it is struck out, but for its number and a remark. In "~~MySQL~~ Postgres" only a word is replaced. */
export function isStruck(text: string): boolean {
  const found = STRUCK.exec(text.slice(0, 2000));
  if (!found) return false;
  return NUMBER_AND_TAGS.test(text.slice(0, found.index)) && REMARK.test(text.slice(found.index + found[0].length));
}

/** In bold as a whole, as a line that serves as a heading is. Jira's bold has one star. */
export function isBold(text: string): boolean {
  return /^(\*\*|__|\*)(?![*\s])(?:(?!\1).){1,200}\1:?$/.test(text);
}
