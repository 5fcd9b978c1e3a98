import { pick } from "../../fields/names.ts";
import type { Story } from "../../model.ts";

// Jira's API has the rank under a custom field whose number differs from site to site.
const JIRA_RANK = /^[0-2]\|[0-9a-z]{6}:[0-9a-z]*$/i;

/** The order that people dragged their backlog into becomes the priority. Stories with no rank come last. */
export function orderByRank(stories: readonly Story[]): void {
  const ranks = new Map(
    stories.flatMap((story) => [rankOf(story)].flatMap((rank) => (rank ? [[story, rank] as const] : []))),
  );
  const open = stories.filter(({ passes }) => !passes);
  if (ranks.size === 0 || open.filter((story) => ranks.has(story)).length * 2 < open.length) return;
  const keyOf = (story: Story): string => ranks.get(story) ?? "~";
  const ranked = stories.toSorted((a, b) =>
    keyOf(a) === keyOf(b) ? a.priority - b.priority || 0 : keyOf(a) < keyOf(b) ? -1 : 1,
  );
  for (const [index, story] of ranked.entries()) story.priority = index + 1;
}

/** As text that sorts. Backlog.md's is a number. */
function rankOf({ extra }: Story): string | undefined {
  const ordinal = pick(extra, "ordinal");
  if (typeof ordinal === "number" && ordinal >= 0) return ordinal.toFixed(6).padStart(24, "0");
  return Object.values(extra)
    .find((value): value is string => typeof value === "string" && JIRA_RANK.test(value))
    ?.toLowerCase();
}
