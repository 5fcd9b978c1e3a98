import { BlobReader } from "../../../git/blob-reader.ts";
import type { Git } from "../../../git/git.ts";
import { holdsPrivateKey, isEnvFile } from "../../../text/secret-files.ts";
import { bytesOf, type Line, lineOf } from "./lines.ts";

export interface Place {
  commit: string;
  path: string;
  line: number;
}

/** The lines around a place. */
export interface Excerpt {
  lines: Line[];
  /** The commit removed them, so they are its parent's. */
  isRemoved: boolean;
}

const LONGEST_FILE = 1_000_000;
const MOST_BYTES = 150_000;
const [BEFORE, AFTER] = [2, 4];

export function keyOf({ commit, path, line }: Place): string {
  return `${commit}:${path}:${line}`;
}

/** The places that open a judged proof's evidence, and the reason that follows them. */
export function splitEvidence(evidence: string, commit: string): { places: Place[]; reason: string } {
  const found = [...evidence.matchAll(/(?:^|, )([^:\n]+):(\d+)(?=,? |$)/gy)];
  const places = found.map(([, path = "", line]) => ({ commit, path, line: Number(line) }));
  return { places, reason: evidence.slice(found.map(([text]) => text).join("").length).replace(/^,? /, "") };
}

/** By `keyOf`. A place is left out when git lacks it, when its file is a secret, and when the room is used up. */
export async function readExcerpts(git: Git, places: readonly Place[]): Promise<Map<string, Excerpt>> {
  const excerpts = new Map<string, Excerpt>();
  // Git would end at a path that leaves the repository.
  const wanted = places.filter(({ path }) => !isEnvFile(path) && !/^\.\.?\/|[\0\r\n]/.test(path));
  if (wanted.length === 0) return excerpts;
  const input = wanted.map(({ commit, path }) => `${commit}:${path}\n${commit}^:${path}\n`).join("");
  const objects = (await git.with({ input }).run("cat-file", "--batch-check")).split("\n");
  const reader = new BlobReader(git, LONGEST_FILE);
  let room = MOST_BYTES;
  for (const [index, place] of wanted.entries()) {
    for (const isRemoved of [false, true]) {
      const id = /^(\w+) blob \d+$/.exec(objects[2 * index + Number(isRemoved)] ?? "")?.[1];
      const lines = id && room > 0 ? linesAround(await reader.read(id), place.line) : undefined;
      if (!lines) continue;
      room -= bytesOf(lines);
      excerpts.set(keyOf(place), { lines, isRemoved });
      break;
    }
  }
  return excerpts;
}

function linesAround(text: string, line: number): Line[] | undefined {
  if (text.includes("\0") || holdsPrivateKey(text)) return undefined;
  // The last line of a file that was not read to its end may hold half a secret.
  const isCut = Buffer.byteLength(text) >= LONGEST_FILE;
  const all = text
    .replace(/\n$/, "")
    .split("\n")
    .slice(0, isCut ? -1 : undefined);
  if (line < 1 || line > all.length) return undefined;
  const first = Math.max(1, line - BEFORE);
  return all.slice(first - 1, line + AFTER).map((each, index) => lineOf("same", first + index, each));
}
