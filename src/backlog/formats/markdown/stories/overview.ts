import { fold } from "../../../fields/names.ts";
import { progressOf } from "../../../fields/words.ts";
import type { Line } from "../../../prose/lines.ts";
import { type Item, labelOf, type Outline, type Section } from "../outline.ts";
import { readHeading } from "./headings.ts";

/** A plan may list its stories once more, as boxes or in a table. Takes those boxes out, and gives each story's status there. */
export function takeOverview({ sections, lines }: Outline, stories: readonly Section[]): Map<Section, string> {
  const byName = new Map(stories.flatMap((story) => namesOf(story.heading).map((name) => [name, story] as const)));
  const find = (text: string): Section | undefined => namesOf(text).flatMap((name) => byName.get(name) ?? [])[0];
  const statuses = new Map<Section, string>();
  for (const { name, status } of statusRows(lines)) {
    const story = find(name);
    if (story && (progressOf(status) ?? "open") !== "open") statuses.set(story, status);
  }
  const isStory = new Set(stories);
  const isInStory = (section?: Section): boolean => !!section && (isStory.has(section) || isInStory(section.parent));
  for (const section of sections) {
    const withoutEntries = (items: readonly Item[]): Item[] =>
      items.filter((item) => {
        item.children = withoutEntries(item.children);
        const story = item.box && !item.children.some(({ box }) => box) ? find(labelOf(item)) : undefined;
        // Within a story such a box is a prerequisite, unless it stands right above the heading that it names.
        if (!story || (isInStory(section) && !standsAbove(item, story, lines))) return true;
        if (item.box?.done) statuses.set(story, "done");
        lines[item.line - 1] = { number: item.line, written: "", kind: "blank", text: "", depth: 0 };
        return false;
      });
    section.items = withoutEntries(section.items);
  }
  return statuses;
}

/** A bare number names a story only together with its title. */
function namesOf(text: string): string[] {
  const { word = "", id, title } = readHeading(/^\d/.test(text) ? `Task ${text}` : text);
  if (!id) return [];
  return [`${id} ${fold(title)}`, ...(/^\d/.test(text) ? [] : [`${word} ${id}`])].map((name) => name.toLowerCase());
}

function standsAbove(item: Item, story: Section, lines: readonly Line[]): boolean {
  return item.line < story.line && lines.slice(item.line, story.line - 1).every(({ kind }) => kind === "blank");
}

/** The rows of the tables that have a column "Status", each named by its first two cells. */
function statusRows(lines: readonly Line[]): { name: string; status: string }[] {
  let column = -1;
  return lines.flatMap(({ kind, text }) => {
    if (kind !== "row" && kind !== "blank") column = -1;
    if (kind !== "row") return [];
    const cells = text
      .split("|")
      .slice(1)
      .map((cell) => cell.replace(/[*`]/g, "").trim());
    if (cells.map(fold).includes("status")) column = cells.map(fold).indexOf("status");
    const status = cells[column];
    return status ? { name: `${cells[0]}: ${cells[1]}`, status } : [];
  });
}
