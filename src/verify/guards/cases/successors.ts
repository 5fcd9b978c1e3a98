import { isValue, type TestCase } from "./inventory.ts";

const ALIKE = 0.5;
const ALIKE_UNDER_A_LIKE_TITLE = 0.25;
const MOSTLY = 0.8;

export interface Succession {
  /** Each old case that lives on as one new case. */
  pairs: Map<TestCase, TestCase>;
  /** The old cases that are nowhere to be found. */
  lost: TestCase[];
}

/**
 * Follows each case from before a change to after it, through moves, new titles, edits, splits, merges and tables.
 * `gainedTerms` are those that the change adds outside any case.
 */
export function findSuccessors(before: TestCase[], after: TestCase[], gainedTerms: string[]): Succession {
  const pairs = new Map<TestCase, TestCase>();
  const free = new Set(after);
  const open = (): TestCase[] => before.filter((old) => !pairs.has(old));
  const pair = (old: TestCase, heir: TestCase | undefined): void => {
    if (heir && free.delete(heir)) pairs.set(old, heir);
  };
  const pairBy = (key: (test: TestCase) => string): void => {
    const heirs = new Map<string, TestCase[]>();
    for (const test of free) heirs.set(key(test), [...(heirs.get(key(test)) ?? []), test]);
    for (const old of open()) pair(old, key(old) === "" ? undefined : heirs.get(key(old))?.shift());
  };
  pairBy(({ path, name, fingerprint }) => `${path}\0${name}\0${fingerprint}`);
  pairBy(({ name, fingerprint }) => `${name}\0${fingerprint}`);
  pairBy(({ path, name }) => `${path}\0${name}`);
  pairBy(({ fingerprint }) => fingerprint);
  pairBy(({ name }) => name);
  // Cases that end up as loose statements are no longer collected.
  const heirsOf = (old: TestCase, tests: TestCase[]): TestCase[] =>
    tests.filter(({ name }) => name !== "" || old.name === "");
  const reworked = novelCases(before, after);
  for (const old of open())
    pair(
      old,
      mostAlike(
        old,
        heirsOf(
          old,
          reworked.filter((test) => free.has(test)),
        ),
      ),
    );
  const isKept = (old: TestCase): boolean =>
    isAbsorbed(old, heirsOf(old, reworked), gainedTerms) || becameRow(old, heirsOf(old, after), gainedTerms);
  return { pairs, lost: open().filter((old) => !isKept(old)) };
}

/** The cases that are more than a copy of an old one, under whatever title. */
export function novelCases(before: TestCase[], after: TestCase[]): TestCase[] {
  const content = ({ fingerprint, terms }: TestCase): string => [fingerprint, ...terms].join("\0");
  const known = new Set(before.map(content));
  return after.filter((test) => !known.has(content(test)));
}

function mostAlike(old: TestCase, candidates: TestCase[]): TestCase | undefined {
  const title = wordsOf(old.name);
  const isAlike = (test: TestCase, score: number): boolean => {
    if (likeness(title, wordsOf(test.name)) >= ALIKE) return score >= ALIKE_UNDER_A_LIKE_TITLE;
    // Small numbers recur by chance, so it takes the same subject, or the very same values.
    return score >= ALIKE && (sharesName(old, test) || String(valuesOf(old)) === String(valuesOf(test)));
  };
  return candidates
    .map((test) => ({ test, score: likeness(old.terms, test.terms) }))
    .filter(({ test, score }) => isAlike(test, score))
    .sort((a, b) => b.score - a.score)[0]?.test;
}

/** Whether what the case worked with, its values above all, went into new or edited cases and their tables. */
function isAbsorbed(old: TestCase, reworked: TestCase[], gainedTerms: string[]): boolean {
  const related = reworked.filter((test) => sharesName(old, test));
  if (related.length === 0) return false;
  const pool = new Set([...gainedTerms, ...related.flatMap(({ terms }) => [...terms])]);
  const [values, all] = [valuesOf(old), shareOf([...old.terms], pool)];
  return values.length > 0 ? shareOf(values, pool) >= MOSTLY && all >= ALIKE : all >= MOSTLY;
}

/** Whether its values went into the table of a case that was there already. */
function becameRow(old: TestCase, cases: TestCase[], gainedTerms: string[]): boolean {
  return shareOf(valuesOf(old), new Set(gainedTerms)) === 1 && cases.some((test) => sharesName(old, test));
}

function sharesName(a: TestCase, b: TestCase): boolean {
  return likeness(a.names, b.names) > 0;
}

function valuesOf({ terms }: TestCase): string[] {
  return [...terms].filter(isValue);
}

function shareOf(terms: string[], pool: Set<string>): number {
  return terms.filter((term) => pool.has(term)).length / Math.max(terms.length, 1);
}

/** The Dice coefficient: 1 for equal sets, 0 for disjoint ones. */
function likeness(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((item) => b.has(item)).length;
  return shared === 0 ? 0 : (2 * shared) / (a.size + b.size);
}

function wordsOf(name: string): Set<string> {
  const words = name.match(/\p{Lu}?[\p{Ll}\d]+/gu) ?? [];
  return new Set(words.map((word) => word.toLowerCase()).filter((word) => !/^(test|should|an?|the)$/.test(word)));
}
