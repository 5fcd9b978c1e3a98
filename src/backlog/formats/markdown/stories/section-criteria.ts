import { oneLine } from "../../../../text/format.ts";
import { listsUnder } from "../../../prose/criteria.ts";
import { criterionOf, type Draft } from "../draft.ts";
import { ancestry, type Outline, type Section } from "../outline.ts";
import type { Plan } from "../plan.ts";
import { isToBuild } from "../progress.ts";

/** A section's own list of criteria holds once its last story is built. Says so once, where there was a choice. */
export function attachCriteria(drafts: readonly Draft[], { sections, lines }: Outline): Plan["doubts"] {
  const inStories = new Set(drafts.flatMap(({ criteria }) => criteria.map(({ line }) => line)));
  const within = new Map<Section | undefined, Draft[]>(sections.map((section) => [section, []]));
  for (const draft of drafts)
    for (const section of new Set(draft.places.flatMap(ancestry))) within.get(section)?.push(draft);
  const doubts: Plan["doubts"] = [];
  let index = 0;
  for (const { title, criteria } of listsUnder(lines, "criteria")) {
    while ((sections[index + 1]?.line ?? Number.POSITIVE_INFINITY) <= title.number) index++;
    const isHeading = title.kind === "heading";
    if ((!isHeading && title.depth > 0) || criteria.some((each) => inStories.has(each.lines[0].number))) continue;
    const candidates = within.get(isHeading ? sections[index]?.parent : sections[index]) ?? [];
    const last = candidates.findLast(isToBuild);
    last?.criteria.push(...criteria.map(criterionOf));
    if (!last || candidates.length === 1) continue;
    const message = `Criteria that belong to a section, as these do, go to its last open story: here "${oneLine(last.fields.title, 60)}".`;
    doubts.push({ message, line: title.number });
  }
  return doubts.slice(0, 1);
}
