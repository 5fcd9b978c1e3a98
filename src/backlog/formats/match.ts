import { fold } from "../fields/names.ts";
import { titleFrom } from "../fields/story.ts";
import type { Story } from "../model.ts";

export interface Matches {
  /** The earlier story for each new one that has one. */
  earlier: Map<Story, Story>;
  /** At least half of the shorter list was recognised by its words. */
  mostlySame: boolean;
  /** For a story with no earlier one, those that have become its criteria. */
  absorbed: Map<Story, Story[]>;
}

// Surest first. A title goes before an id, since tools renumber their tasks.
const KEYS: ((story: Story) => string)[] = [
  ({ id, title }) => id && `${id}\n${fold(title)}`,
  ({ title, description }) => `${fold(title) || title}\n${description}`,
  ({ title }) => fold(title),
  ({ id, description }) => id && description && `${id}\n${description}`,
];

/** Recognises the stories of an earlier import in a source that has changed. A story with no id of its own has none yet. */
export function matchStories(stories: readonly Story[], previous: readonly Story[]): Matches {
  const earlier = new Map<Story, Story>();
  const free = new Set(previous);
  const pair = (keyOf: (story: Story) => string, accepts: (story: Story, old: Story) => boolean = () => true): void => {
    const waiting = new Map<string, Story[]>();
    for (const old of [...free].reverse()) {
      const key = keyOf(old);
      if (key && !waiting.get(key)?.push(old)) waiting.set(key, [old]);
    }
    for (const story of stories.filter((each) => !earlier.has(each))) {
      const old = waiting.get(keyOf(story))?.pop();
      if (!old || !accepts(story, old)) continue;
      earlier.set(story, old);
      free.delete(old);
    }
  };
  for (const keyOf of KEYS) pair(keyOf);
  pair(({ id }) => id, shareMostWords);
  const mostlySame = earlier.size > 0 && earlier.size * 2 >= Math.min(stories.length, previous.length);
  // Ids start again in each feature, so alone they prove nothing in a file that is otherwise new.
  if (mostlySame) pair(({ id }) => id);
  const unmatched = stories.filter((story) => !earlier.has(story));
  return { earlier, mostlySame, absorbed: findAbsorbed(unmatched, [...free]) };
}

/** A box that was a story, with its own words as its one criterion, may since have been put under "Acceptance criteria". */
function findAbsorbed(stories: readonly Story[], previous: readonly Story[]): Map<Story, Story[]> {
  const boxes = new Map(
    previous.flatMap((old) => (old.acceptanceCriteria.length === 1 ? [[fold(old.title), old]] : [])),
  );
  const boxesIn = (story: Story): Story[] =>
    story.acceptanceCriteria.flatMap(({ text }) => boxes.get(fold(titleFrom(text))) ?? []);
  return new Map(stories.map((story) => [story, boxesIn(story)] as const).filter(([, found]) => found.length > 0));
}

function shareMostWords(a: Story, b: Story): boolean {
  const [first, second] = [wordsOf(a), wordsOf(b)];
  const shared = [...first].filter((word) => second.has(word));
  return shared.length * 3 > Math.min(first.size, second.size) * 2;
}

function wordsOf({ title }: Story): Set<string> {
  return new Set(title.toLowerCase().match(/[\p{L}\p{N}]+/gu));
}
