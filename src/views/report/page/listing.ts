import { diffWordsWithSpace } from "diff";
import type { Line } from "../code/lines.ts";
import { Html, toMarkup } from "./html.ts";

interface Options {
  /** The lines that links lead to. */
  anchors?: ReadonlyMap<Line, string>;
  /** The number of a line to point out. */
  cited?: number;
  /** The kind of line to leave out, for one side of a change. */
  without?: Line["kind"];
}

const TAGS = { same: "span", added: "ins", removed: "del" } as const;
// Lines that differ in more words have little in common, and marks would only clutter them.
const MOST_EDITS = 8;

/** Lines of code, with their numbers. The style sheet draws the numbers and signs, so a copy has the code alone. */
export function listing(lines: readonly Line[], { anchors, cited, without }: Options = {}): Html {
  const marked = markEdits(lines);
  const rows = lines
    .filter(({ kind }, at) => kind !== without && (kind !== "gap" || at > 0))
    .map((line) => {
      if (line.kind === "gap") return "<hr>";
      const tag = line.number === cited ? "mark" : TAGS[line.kind];
      const id = anchors?.has(line) ? ` id="${anchors.get(line)}"` : "";
      const number = without === "added" ? line.oldNumber : line.number;
      return `<${tag}${id} data-n="${number}">${marked.get(line) ?? toMarkup(line.text)}</${tag}>`;
    });
  return new Html(`<div class="code">${rows.join("")}</div>`);
}

/** The markup of each line that a similar one replaced, and of that one, with their changed words marked. */
function markEdits(lines: readonly Line[]): Map<Line, string> {
  const marked = new Map<Line, string>();
  const kinds = lines.map(({ kind }) => kind.charAt(0)).join("");
  for (const { index, 1: removed = "", 2: added = "" } of kinds.matchAll(/(r+)(a*)/g)) {
    for (const [at, before] of lines.slice(index, index + Math.min(removed.length, added.length)).entries()) {
      const after = lines[index + removed.length + at] as Line;
      const parts = diffWordsWithSpace(before.text, after.text, { maxEditLength: MOST_EDITS });
      if (!parts?.some((part) => !part.added && !part.removed && part.value.trim())) continue;
      const side = (own: "added" | "removed", other: "added" | "removed"): string =>
        parts
          .map((part) => (part[other] ? "" : part[own] ? `<b>${toMarkup(part.value)}</b>` : toMarkup(part.value)))
          .join("");
      marked.set(before, side("removed", "added")).set(after, side("added", "removed"));
    }
  }
  return marked;
}
