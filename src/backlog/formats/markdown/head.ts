import type { Fields } from "../../fields/names.ts";
import type { Draft } from "./draft.ts";
import { bulletsOf, type Section, textOf } from "./outline.ts";

const TITLE_PREFIX = /^(tasks|implementation plan|implementation tasks|prd|plan|to ?do)\s*(:|[-–—] |$)\s*/i;
const OVERVIEW = /^(overview|introduction|summary|goals?|context)$/i;
const CONSTRAINTS = /^constraints$/i;
const OUT_OF_SCOPE = /^(out of scope|non-?goals)\b/i;

/** The backlog's own fields, from the text that no story holds. */
export function headOf(sections: readonly Section[], drafts: readonly Draft[]): Fields {
  const title = sections[1]?.level === 1 ? sections[1] : undefined;
  const covered = new Set(drafts.flatMap(({ covers }) => covers));
  const left = new Set(sections.filter((section) => !covered.has(section) && textOf(section)));
  const take = (wanted: (section: Section) => boolean): Section[] =>
    [...left].filter((section) => wanted(section) && left.delete(section));
  const linesUnder = (heading: RegExp): string[] =>
    take((section) => heading.test(section.heading)).flatMap(({ prose, items }) => [
      ...prose,
      ...bulletsOf(items).map(({ text }) => text),
    ]);
  return {
    project: title?.heading.replace(TITLE_PREFIX, ""),
    description: take((section) => section.level === 0 || section === title || OVERVIEW.test(section.heading))
      .map(textOf)
      .join("\n\n"),
    constraints: linesUnder(CONSTRAINTS),
    outOfScope: linesUnder(OUT_OF_SCOPE),
    ...(left.size > 0 && { background: [...left].map((section) => `${section.heading}\n${textOf(section)}`) }),
  };
}
