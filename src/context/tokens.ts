import type { Tiktoken } from "js-tiktoken/lite";

// The encoder is quadratic on long runs of one character, so it is given short slices.
const SLICE = /[^\n]{1,200}\n?|\n/g;
const MOST_REMEMBERED = 100_000;

let encoder: Promise<Tiktoken> | undefined;
// Prompts repeat most of their lines from story to story.
const remembered = new Map<string, number>();

/** Counts with js-tiktoken. Other vendors' tokenizers differ somewhat, so this is an estimate. */
export async function countTokens(text: string): Promise<number> {
  encoder ??= loadEncoder();
  const tiktoken = await encoder;
  if (remembered.size > MOST_REMEMBERED) remembered.clear();
  let total = 0;
  for (const slice of text.match(SLICE) ?? []) {
    let tokens = remembered.get(slice);
    if (tokens === undefined) {
      tokens = tiktoken.encode(slice, [], []).length;
      remembered.set(slice, tokens);
    }
    total += tokens;
  }
  return total;
}

/** Whether a text has fewer tokens than the limit. Loading the vocabulary is slow, so the size in bytes decides when it can. */
export async function fitsIn(text: string, limit: number): Promise<boolean> {
  const bytes = Buffer.byteLength(text);
  if (bytes < limit) return true;
  return bytes < limit * MOST_BYTES_A_TOKEN && (await countTokens(text)) < limit;
}

const MOST_BYTES_A_TOKEN = 12;

async function loadEncoder(): Promise<Tiktoken> {
  const [{ Tiktoken }, ranks] = await Promise.all([
    import("js-tiktoken/lite"),
    import("js-tiktoken/ranks/cl100k_base"),
  ]);
  return new Tiktoken(ranks.default);
}
