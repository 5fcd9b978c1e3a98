import type { Line } from "./lines.ts";
import { type Topic, titleOf, titlesOver } from "./titles.ts";

const NUMBER = String.raw`\d+[a-z]?(?:\.\d+[a-z]?)*`;
const ID = new RegExp(
  String.raw`\b(?:stor(?:y|ies)|tasks?) #?(?<number>${NUMBER})\b|\b[a-z]+-${NUMBER}\b|\bT\d+[a-z]?\b|#\d+|^${NUMBER}$`,
  "gi",
);
const FACTS: Topic[] = ["files", "status", "dependencies", "other"];
const REVERSED = /\b(?:blocks|unblocks|enables|required by|needed by|dependents?|followed by)\b/i;

/** What a line "Status: Done" says, or the line under a heading "Status". A line that is nested describes something else. */
export function statusIn(lines: readonly Line[]): string | undefined {
  const outermost = lines.find(({ kind }) => kind === "item" || kind === "text")?.depth ?? 0;
  const index = lines.findIndex(
    (line) => (line.kind === "heading" || line.depth <= outermost) && isFact(line, ["status"]),
  );
  const line = lines[index];
  if (!line) return undefined;
  const below = lines.slice(index + 1, index + 5).find(({ kind }) => kind !== "blank");
  const status = titleOf(line)?.rest || (below?.kind === "heading" || below?.box ? "" : (below?.text ?? ""));
  return status.replace(/[*`]|^_+|_+$/g, "").trim() || undefined;
}

/** The stories that a line "Depends on: …" names, or a list under such a title. `asksForIds` matches the titles that may as well lead to libraries or tools. */
export function dependenciesIn(lines: readonly Line[], asksForIds: RegExp = /^\W*(prereq|dependenc)/i): string[] {
  const titles = titlesOver(lines);
  return lines.flatMap((line, index) => {
    const title = titleOf(line);
    if (title?.topic === "dependencies") return namesIn(title.rest, asksForIds.test(line.text));
    const isListed = line.kind === "item" && titles[index]?.at(-1)?.topic === "dependencies";
    const [first] = isListed && !REVERSED.test(line.text) ? line.text.replace(/^[*_[]+/, "").matchAll(ID) : [];
    return first?.index === 0 ? idOf(first) : [];
  });
}

/** A line such as "Status: Done" or "Files: a.ts", which is about a story and asks for nothing. */
export function isFact(line: Line, topics: readonly Topic[] = FACTS): boolean {
  const topic = line.kind === "item" && !line.text.includes(":") ? undefined : titleOf(line)?.topic;
  return topic !== undefined && topics.includes(topic);
}

function namesIn(written: string, onlyIds: boolean): string[] {
  const [text = ""] = written.split(REVERSED);
  if (/^\W*(none|n\/?a|nothing)\b/i.test(text)) return [];
  const parts = /\d/.test(text) ? text.replace(/\([^()]*\)/g, "").split(/[,;&]| and /i) : text.split(",");
  return parts
    .map((part) => part.trim().replace(/[._*]{1,3}$/, ""))
    .flatMap((name) => {
      const ids = [...name.matchAll(ID)].map(idOf);
      return ids.length > 0 || onlyIds || !name ? ids : name;
    });
}

function idOf(found: RegExpExecArray): string {
  return found.groups?.number ?? found[0];
}
