import { progressOf } from "../../fields/words.ts";
import { TICKS } from "../../prose/marks.ts";
import type { Draft } from "./draft.ts";

// Fewer words than a status may have: "Refuse the token (invalid)" is a task.
const WORDS = "done|completed?|deferred|future|candidate|post-mvp|postponed|on hold|dropped|cancell?ed|won['’]?t do";
const TICK = String.raw`[${TICKS}]\uFE0F?`;
const MARK = new RegExp(
  String.raw`[*_]{0,2}(?:[([](?:${TICK} ?)?(${WORDS})(?:[,:;–—] ?[^()[\]]{0,80}| [–—-] [^()[\]]{0,80})?[)\]]|(?:[–—] |(?:[–—-] )?${TICK} ?)[*_]{0,2}(${WORDS})[*_]{0,2}$)[*_]{0,2}|${TICK}`,
  "iu",
);

/** The status in "Export ✅" or "Export (deferred)", and the words without it. */
export function markedStatus(written: string): { text: string; status?: string } {
  const found = MARK.exec(written);
  if (!found) return { text: written };
  const [before, after] = [written.slice(0, found.index).trim(), written.slice(found.index + found[0].length).trim()];
  // In "Show ✅ beside paid orders" the mark is a word of the sentence.
  if (/\p{L}$/u.test(before) && /^\p{L}/u.test(after) && progressOf(after) === undefined) return { text: written };
  return { text: `${before} ${after}`.trim(), status: found[1] ?? found[2] ?? "done" };
}

/** A status that ARC knows decides. Otherwise the ticks do. */
export function progressFields(
  isTicked: boolean,
  status: string | undefined,
): Pick<Draft["fields"], "passes" | "status"> {
  if (status === undefined) return { passes: isTicked };
  return isTicked && progressOf(status) === undefined ? { passes: true } : { status };
}

export function isToBuild({ fields: { passes, status } }: Draft): boolean {
  return !passes && (progressOf(status ?? "") ?? "open") === "open";
}
