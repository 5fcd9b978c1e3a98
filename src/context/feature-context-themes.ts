import type { Story } from "../backlog/model.ts";

export interface Theme {
  /** Empty for the stories that share no keyword. */
  keywords: string[];
  stories: Story[];
}

const MOST_THEMES = 10;
// Grammar, and the words that any story's title may use whatever it is about.
const PLAIN_WORDS = new Set(
  `about across add after all allow and any are basic before between build can change core create define does each enable
  ensure every existing feature final fix for from full get handle handling has implement implementation improve initial
  into its main make more new non not off only out over per provide remove replace set should show simple story support
  task than that the their then this through update use using verify via when which wire with without write
  avec con das del der des die las les los mit para por pour und`.split(/\s+/),
);

/** Groups stories by the words of their titles: the most widely shared word first, then the same among the rest. */
export function findThemes(stories: readonly Story[]): Theme[] {
  const spellings = new Map<string, string>();
  const all = stories.map((story) => ({ story, stems: stemsOf(story.title, spellings) }));
  // A word in nearly every title names the feature, not a part of it.
  const everywhere = new Set(
    mostShared(all).flatMap(([stem, amount]) => (amount > Math.max(3, all.length * 0.6) ? [stem] : [])),
  );
  const themes: Theme[] = [];
  let rest = all;
  while (themes.length < MOST_THEMES) {
    const [best] = mostShared(rest).find(([stem]) => !everywhere.has(stem)) ?? [];
    if (best === undefined) break;
    const members = rest.filter(({ stems }) => stems.has(best));
    const common = mostShared(members).filter(([, amount]) => amount === members.length);
    const keywords = common.slice(0, 3).map(([stem]) => spellings.get(stem) ?? stem);
    themes.push({ keywords, stories: members.map(({ story }) => story) });
    rest = rest.filter(({ stems }) => !stems.has(best));
  }
  return rest.length === 0 ? themes : [...themes, { keywords: [], stories: rest.map(({ story }) => story) }];
}

function mostShared(titles: readonly { stems: Set<string> }[]): [string, number][] {
  const amounts = new Map<string, number>();
  for (const { stems } of titles) for (const stem of stems) amounts.set(stem, (amounts.get(stem) ?? 0) + 1);
  return [...amounts].filter(([, amount]) => amount > 1).sort(([, a], [, b]) => b - a);
}

function stemsOf(title: string, spellings: Map<string, string>): Set<string> {
  const stems = new Set<string>();
  for (const [word] of title.matchAll(/\p{L}[\p{L}\p{N}_]{2,39}|\p{Lu}{2}/gu)) {
    const lower = word.toLowerCase();
    if (PLAIN_WORDS.has(lower)) continue;
    const stem = lower.replace(/(?<=...)(ies|y|(?<!s)s)$/, "");
    if (!spellings.has(stem)) spellings.set(stem, /^.\P{Lu}*$/u.test(word) ? lower : word);
    stems.add(stem);
  }
  return stems;
}
