import { distance } from "fastest-levenshtein";

/** The known word that `word` is likely a typo of. `typos` is how many edits it may be away. */
export function suggest(
  word: string,
  known: Iterable<string>,
  typos: number = Math.max(2, Math.floor(word.length / 3)),
): string | undefined {
  let best: string | undefined;
  let fewest = Math.min(typos, word.length - 1) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) >= fewest) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}
