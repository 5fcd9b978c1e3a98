import { StringDecoder } from "node:string_decoder";
import { PRIVATE_KEY } from "./secret-files.ts";
import { knownSecrets } from "./secrets.ts";

const CONFLICT_MARKER = /(?<=\n)(<<<<<<< HEAD|>>>>>>> )/;
// As far as git looks for the zero byte that makes a file binary.
const SNIFFED_BYTES = 8000;
const LONGEST_KEY_START = 1000;
const MOST_KEPT = 200;

/** Counts the secrets, private keys and conflict markers in a text of any length. A binary file has none. */
export async function countForbiddenText(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<Map<string, number>> {
  const secrets = knownSecrets().map(({ value }) => value);
  const patterns = [PRIVATE_KEY, CONFLICT_MARKER].map(({ source }) => new RegExp(source, "g"));
  const overlap = Math.max(LONGEST_KEY_START, ...secrets.map(({ length }) => length));
  const decoder = new StringDecoder();
  const counts = new Map<string, number>();
  const add = (found: string): void => void counts.set(found, (counts.get(found) ?? 0) + 1);
  let seen = "\n";
  let offset = 0;
  for await (const chunk of chunks) {
    if (offset < SNIFFED_BYTES && chunk.subarray(0, SNIFFED_BYTES - offset).includes(0)) return new Map();
    offset += chunk.length;
    const text = seen + decoder.write(chunk);
    // What ends within `seen` has been counted already.
    for (const secret of secrets) {
      let at = text.indexOf(secret, seen.length - secret.length + 1);
      for (; at !== -1; at = text.indexOf(secret, at + 1)) add(secret);
    }
    for (const { 0: found, index } of patterns.flatMap((pattern) => [...text.matchAll(pattern)]))
      if (index + found.length > seen.length && (counts.size < MOST_KEPT || counts.has(found))) add(found);
    seen = text.slice(-overlap);
  }
  return counts;
}
