import type { Change } from "./code.ts";
import type { FileDiff } from "./diffs.ts";
import type { Line } from "./lines.ts";

const MOST_FLAGGED_FILES = 3;

/** The hunks that a flag's text is about: of each file that it names, those with the test or the line that it quotes. */
export function flaggedHunks(text: string, changes: readonly Change[]): { file: FileDiff; lines: Line[] }[] {
  const quotes = [...text.matchAll(/"([^"]{3,})"|`([^`]{3,})`/g)].map(([, name, code = ""]) =>
    name ? titleOf(name) : code.replace(/…$/, ""),
  );
  const words = new Set(text.split(/[,:;.]?(?:\s+|$)/));
  const isNamed = (path: string): boolean =>
    text.startsWith(`${path}:`) || text.startsWith(`${path} `) || words.has(path);
  const named = changes.map(({ files }) => files.filter((file) => [file.path, file.oldPath].some(isNamed)));
  return (named.findLast(({ length }) => length > 0) ?? []).slice(0, MOST_FLAGGED_FILES).flatMap((file) => {
    const hunks = hunksOf(file.lines);
    const quoted = hunks.filter((hunk) => hunk.some((line) => quotes.some((quote) => line.text.includes(quote))));
    const rewritten = (among: Line[][]): Line[][] =>
      among.filter((hunk) => hunk.some(({ kind }) => kind === "removed"));
    const best = [rewritten(quoted), quoted, rewritten(hunks), hunks].find(({ length }) => length > 0);
    return best ? [{ file, lines: best.flat() }] : [];
  });
}

/** The line of a diff on which a test is declared, by its title in quotes or its function's name. */
export function findTest(name: string, lines: readonly Line[]): Line | undefined {
  const title = titleOf(name);
  const inQuotes = [`"${title}"`, `'${title}'`, `\`${title}\``];
  const identifier = /^(?:[\w.]+\.)?(\w+)(?:[[(/].*)?$/.exec(title)?.[1];
  const declaration = identifier && new RegExp(String.raw`\b(?:def|func|fn|fun|void|Task) ${identifier}\b`);
  const present = lines.filter(({ kind }) => kind !== "removed");
  return (
    (declaration ? present.find(({ text }) => declaration.test(text)) : undefined) ??
    present.find(({ text }) => /\b(test|it|Run|specify)\b/.test(text) && inQuotes.some((each) => text.includes(each)))
  );
}

/** Without its suites. */
function titleOf(name: string): string {
  return name.split(/ > |::/).at(-1) ?? name;
}

function hunksOf(lines: readonly Line[]): Line[][] {
  const hunks: Line[][] = [];
  for (const line of lines) {
    if (line.kind === "gap" || hunks.length === 0) hunks.push([]);
    hunks.at(-1)?.push(line);
  }
  return hunks;
}
