import { findCriteria, isProcedure, itemsIn, NO_CRITERIA } from "../../../prose/criteria.ts";
import { dependenciesIn, isFact, statusIn } from "../../../prose/facts.ts";
import { type Line, writtenText } from "../../../prose/lines.ts";
import { isStruck } from "../../../prose/marks.ts";
import { titleOf, titlesOver } from "../../../prose/titles.ts";
import { criterionOf, type Draft } from "../draft.ts";
import { markedStatus } from "../progress.ts";

/** What stands under a story's heading, or in its file. */
export interface StoryText {
  criteria: Draft["criteria"];
  /** It has boxes, a status or a list of criteria, as a mere chapter has not. */
  looksLikeWork: boolean;
  isTicked: boolean;
  status?: string;
  dependsOn: string[];
  description: string;
  /** A text for each of its other sections. */
  notes: string[];
}

/** With neither criteria nor boxes, bullets may stand in for them. In a file of its own they are mostly background. */
export function readStoryText(lines: readonly Line[], { takesBullets = true } = {}): StoryText {
  const titles = titlesOver(lines);
  const boxes = lines.filter(
    ({ box, text }, index) =>
      box && (box.done || !isStruck(text)) && !titles[index]?.some(({ topic }) => NO_CRITERIA.includes(topic)),
  );
  const lists = findCriteria(lines);
  // Under numbered steps, a list is a detail of its step.
  const mayBeBullets = takesBullets && lists.length === 0 && boxes.length === 0 && !lines.some(isProcedure);
  const statements = mayBeBullets ? itemsIn(lines, (item) => !isFact(item)) : lists.flatMap(({ criteria }) => criteria);
  const used = new Set(
    [...lists.map(({ title }) => title), ...statements.flatMap((each) => each.lines)].map(({ number }) => number),
  );
  const parts = partsOf(lines.filter(({ number }) => !used.has(number)));
  const status = statusIn(lines);
  return {
    criteria: statements.map(criterionOf),
    looksLikeWork: boxes.length > 0 || lists.length > 0 || status !== undefined,
    isTicked: boxes.length > 0 && boxes.every(({ box }) => box?.done || box?.optional) && !hasBareTask(lines),
    status,
    dependsOn: dependenciesIn(lines),
    description: parts.description.filter(Boolean).join("\n\n"),
    notes: parts.notes,
  };
}

/** A heading "Task 2" with no box under it is work that no tick speaks for. */
function hasBareTask(lines: readonly Line[]): boolean {
  const marks = lines.filter(({ kind, box }) => kind === "heading" || box);
  return marks.some(({ box, text, depth }, index) => {
    const next = marks[index + 1];
    const isTask = !box && /^\W*task \d/i.test(text) && markedStatus(text).status === undefined;
    return isTask && (!next || (next.kind === "heading" && next.depth <= depth));
  });
}

/** The text before any heading describes the story, and so does a section "Story" or "Description". */
function partsOf(lines: readonly Line[]): { description: string[]; notes: string[] } {
  const rank = lines.reduce((least, { kind, depth }) => (kind === "heading" ? Math.min(least, depth) : least), 6);
  const parts: { heading?: Line; body: Line[] }[] = [{ body: [] }];
  for (const line of lines) {
    if (line.kind === "heading" && line.depth === rank) parts.push({ heading: line, body: [] });
    else if (line.depth > 0 || !isFact(line, ["status"])) parts.at(-1)?.body.push(line);
  }
  const texts = parts
    .map(({ heading, body }) => ({
      heading,
      topic: heading ? titleOf(heading)?.topic : "description",
      text: writtenText(body),
    }))
    .filter(({ topic, text }) => text && topic !== "status");
  return {
    description: texts.filter(({ topic }) => topic === "description").map(({ text }) => text),
    notes: texts.filter(({ topic }) => topic !== "description").map(({ heading, text }) => `${heading?.text}\n${text}`),
  };
}
