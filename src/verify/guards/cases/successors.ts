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
  // Cases that end up as loose statements are no longer collected.
  const heirsOf = (old: TestCase, tests: TestCase[]): TestCase[] =>
    tests.filter(({ name }) => name !== "" || old.name === "");
  const reworked = [...free];
  pairBy(({ path, name }) => `${path}\0${name}`);
  pairBy(({ fingerprint }) => fingerprint);
  pairBy(({ name }) => name);
  for (const old of open()) pair(old, mostAlike(old, heirsOf(old, [...free])));
  return { pairs, lost: open().filter((old) => !isAbsorbed(old, heirsOf(old, reworked), gainedTerms)) };
}

function mostAlike(old: TestCase, candidates: TestCase[]): TestCase | undefined {
  const title = wordsOf(old.name);
  return candidates
    .map((test) => ({ test, score: likeness(old.terms, test.terms) }))
    .filter(
      ({ test, score }) => score >= (likeness(title, wordsOf(test.name)) >= ALIKE ? ALIKE_UNDER_A_LIKE_TITLE : ALIKE),
    )
    .sort((a, b) => b.score - a.score)[0]?.test;
}

/** Whether what the case worked with, its values above all, went into new or edited cases and their tables. */
function isAbsorbed(old: TestCase, reworked: TestCase[], gainedTerms: string[]): boolean {
  const related = reworked.filter(({ terms }) => likeness(old.terms, terms) > 0);
  if (related.length === 0) return false;
  const pool = new Set([...gainedTerms, ...related.flatMap(({ terms }) => [...terms])]);
  const share = (terms: string[]): number => terms.filter((term) => pool.has(term)).length / terms.length;
  const values = [...old.terms].filter(isValue);
  return values.length > 0
    ? share(values) >= MOSTLY && share([...old.terms]) >= ALIKE
    : share([...old.terms]) >= MOSTLY;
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
