import { count } from "../../../text/format.ts";
import { progressOf } from "../../fields/words.ts";
import { statusIn } from "../../prose/facts.ts";
import type { Line } from "../../prose/lines.ts";
import { type Topic, titlesOver } from "../../prose/titles.ts";
import { ancestry, type Item, type Outline, type Section } from "./outline.ts";
import { markedStatus } from "./progress.ts";

export const NO_TASKS: Topic[] = ["excluded", "criteria", "checks", "manual", "questions"];

/** Tells what in a plan is not to be built, and keeps count of it. */
export class Asides {
  readonly #lines: readonly Line[];
  readonly #titles: { line: Line; topic: Topic }[][];
  readonly #statuses = new Map<Section, string | undefined>();
  readonly #leftOut = new Map<string, { noun: "box" | "task"; place: string; amount: number }>();

  constructor({ lines, sections }: Outline) {
    this.#lines = lines;
    const [, first] = sections;
    const name = first?.level === 1 && sections.filter(({ level }) => level === 1).length === 1 ? first.line : 0;
    // The plan's own title may be "Later".
    this.#titles = titlesOver(lines.map((line) => (line.number === name ? { ...line, text: "" } : line)));
  }

  get leftOut(): string[] {
    return [...this.#leftOut.values()].map(
      ({ noun, place, amount }) => `${count(amount, noun, noun === "box" ? "boxes" : "tasks")} ${place}`,
    );
  }

  /** The innermost title of one of these topics that a line stands under. */
  over(line: number, ...topics: Topic[]): Line | undefined {
    return this.#titles[line - 1]?.findLast(({ topic }) => topics.includes(topic))?.line;
  }

  /** Whether a story's heading is struck out or out of scope. */
  drops({ line }: Section, isStruck: boolean): boolean {
    const title = this.over(line - 1, "excluded") && this.over(line, "excluded");
    if (isStruck || title) this.#count("task", title);
    return isStruck || title !== undefined;
  }

  /** The status that a line has from the sections and the titles around it. */
  statusAt(line: number, section: Section | undefined): string | undefined {
    if (this.over(line, "deferred")) return "deferred";
    return (section ? ancestry(section) : []).map((each) => this.#statusOf(each)).find(Boolean);
  }

  /** Takes out what is struck out, and makes plain items of the boxes that are no tasks. */
  sift(section: Section, isAlwaysTask: (item: Item) => boolean): void {
    const sift = (items: readonly Item[], isInTask: boolean): Item[] =>
      items.flatMap((item) => {
        if (item.isStruck && !item.box?.done) {
          if (item.box) this.#count("box");
          return [];
        }
        const title =
          item.box && this.over(item.line, ...(isInTask || isAlwaysTask(item) ? ["excluded" as const] : NO_TASKS));
        // Criteria are not left out: a story gets them.
        if (title && title !== this.over(item.line, "criteria")) this.#count("box", title);
        const box = title ? undefined : item.box;
        const marked = markedStatus(item.text).status;
        const status = box && (progressOf(marked ?? "done") === "done" ? this.statusAt(item.line, section) : marked);
        return { ...item, box, status, children: sift(item.children, isInTask || box !== undefined) };
      });
    section.items = sift(section.items, false);
  }

  /** A tick on a heading does not close the boxes that are open under it, but a line that says so does. */
  #statusOf(section: Section): string | undefined {
    if (section.level <= 1) return undefined;
    if (!this.#statuses.has(section)) {
      const marked = markedStatus(section.heading).status;
      const own = statusIn(this.#lines.slice(section.line, section.end).filter(({ depth }) => depth === 0));
      const status = own ?? (progressOf(marked ?? "") === "done" ? undefined : marked);
      this.#statuses.set(section, (progressOf(status ?? "") ?? "open") === "open" ? undefined : status);
    }
    return this.#statuses.get(section);
  }

  #count(noun: "box" | "task", title?: Line): void {
    const place = title ? `under "${title.text.replace(/[*_:]/g, "").trim()}"` : "struck out";
    const entry = this.#leftOut.get(noun + place) ?? { noun, place, amount: 0 };
    this.#leftOut.set(noun + place, { ...entry, amount: entry.amount + 1 });
  }
}
