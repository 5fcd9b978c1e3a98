import type { Changes, FileChange } from "../../../git/changes.ts";
import { oneLine, shortList } from "../../../text/format.ts";
import { mask } from "../../../text/secrets.ts";
import { languageOf, readSource } from "../code/source.ts";
import { isGenerated, isOwnCode, isProductCode } from "../file-roles.ts";
import { SUPPRESSION, TEST_DETECTION } from "./flag-patterns.ts";

export interface DiffFlag {
  kind: "suppression" | "test_detection";
  file: string;
  /** A sentence that starts with the file, and quotes the lines. */
  text: string;
}

interface Search {
  kind: DiffFlag["kind"];
  pattern: RegExp;
  appliesTo(path: string): boolean;
  says: string;
}

/** One rule that is suppressed, or one question whether a test is running. */
interface Hit {
  what: string;
  /** Empty for a suppression of every rule. */
  rule: string;
  line: string;
}

interface Hits {
  before: Hit[];
  after: Hit[];
}

const SEARCHES: Search[] = [
  { kind: "suppression", pattern: SUPPRESSION, appliesTo: isOwnCode, says: "suppresses a check" },
  { kind: "test_detection", pattern: TEST_DETECTION, appliesTo: isProductCode, says: "asks whether it is under test" },
];
const MOST_QUOTED = 3;

/** What a change adds that is honest only if the story asked for it. Reads only files with a suspicious added line. */
export async function flagsInDiff(changes: Changes): Promise<DiffFlag[]> {
  return (await Promise.all(SEARCHES.map((search) => flagsOf(search, changes)))).flat();
}

async function flagsOf({ kind, pattern, appliesTo, says }: Search, changes: Changes): Promise<DiffFlag[]> {
  const suspects = changes.files.filter(
    ({ path, addedLines }) => appliesTo(path) && addedLines.join("\n").search(pattern) !== -1,
  );
  const files = await Promise.all(suspects.map((file) => readHits(file, pattern, changes)));
  // What is on an edited line is not new, nor what moved, nor a suppression that now names its rule.
  const changed = files.map((hits) => cancel(cancel(hits, isSameLine), isSameRule));
  const all = { before: changed.flatMap(({ before }) => before), after: changed.flatMap(({ after }) => after) };
  const fresh = new Set(cancel(cancel(all, isSameRule), isNarrowed).after);
  return files.flatMap(({ file, after }) => {
    // Masked first, since a secret that was cut short would not be recognised.
    const lines = new Set(after.filter((hit) => fresh.has(hit)).map(({ line }) => `\`${oneLine(mask(line), 120)}\``));
    return lines.size === 0
      ? []
      : [{ kind, file, text: `${file} now ${says}: ${shortList([...lines], MOST_QUOTED)}.` }];
  });
}

async function readHits(
  { status, path, oldPath, addedLines }: FileChange,
  pattern: RegExp,
  changes: Changes,
): Promise<Hits & { file: string }> {
  const [before = "", after = ""] =
    status === "added"
      ? ["", addedLines.join("\n")]
      : await Promise.all([changes.before(oldPath), changes.after(path)]);
  // Calling an old file generated does not make it so.
  if (isGenerated(before || after)) return { file: path, before: [], after: [] };
  return { file: path, before: hitsIn(oldPath, before, pattern), after: hitsIn(path, after, pattern) };
}

function hitsIn(path: string, content: string, pattern: RegExp): Hit[] {
  const { text, code } = readSource(path, content);
  return [...content.matchAll(pattern)].flatMap(({ 0: found, index, groups = {} }) => {
    const start = content.lastIndexOf("\n", index) + 1;
    const lead = content.slice(start, index);
    const isInPlace = groups.comment ? text[index] === " " : code[index] !== " ";
    if (languageOf(path) ? !isInPlace : isQuoted(lead)) return [];
    const { directive, attribute, commentRules, attributeRules } = groups;
    const what = (directive ?? attribute ?? found).replace(/[\s"'`]|-next(?=-line)/g, "");
    const line = lead + (/.*/.exec(content.slice(index))?.[0] ?? "");
    return ((commentRules ?? attributeRules)?.match(/[\w@/.:-]+/g) ?? [""]).map((rule) => ({ what, rule, line }));
  });
}

/** For a language that is not read here: whether the start of a line leaves a string open. */
function isQuoted(lead: string): boolean {
  return /["']/.test(lead.replace(/"[^"]*"|'[^']*'/g, ""));
}

/** What is left of both sides when each old hit has cancelled a new one that it covers. */
function cancel(hits: Hits, covers: (old: Hit, hit: Hit) => boolean): Hits {
  const before = [...hits.before];
  const after = hits.after.filter((hit) => {
    const index = before.findIndex((old) => covers(old, hit));
    if (index !== -1) before.splice(index, 1);
    return index === -1;
  });
  return { before, after };
}

function isSameLine(a: Hit, b: Hit): boolean {
  return isSameRule(a, b) && a.line === b.line;
}

function isSameRule(a: Hit, b: Hit): boolean {
  return a.what === b.what && a.rule === b.rule;
}

function isNarrowed(old: Hit, hit: Hit): boolean {
  return old.what === hit.what && old.rule === "";
}
