import { wordsOf } from "../code/words.ts";
import { groupBy } from "../group-by.ts";
import { without } from "../without.ts";
import type { ChangedFile } from "./inventory.ts";
import { isValue, type TestCase, termsOf } from "./test-case.ts";

/** The new cases of a whole change, by their file and by each of their terms. */
interface FreshCases {
  byPath: Map<string, TestCase[]>;
  byTerm: Map<string, TestCase[]>;
}

/** Each old case that lives on under its title or with its body, and what it became. */
export function pairCases(files: ChangedFile[]): Map<TestCase, TestCase> {
  const pairs = new Map<TestCase, TestCase>();
  const free = new Set(files.flatMap(({ after }) => after.cases));
  const pairBy = (key: (test: TestCase) => string): void => {
    const heirs = groupBy(free, key);
    for (const old of files.flatMap(({ before }) => before.cases)) {
      const heir = pairs.has(old) || key(old) === "" ? undefined : heirs.get(key(old))?.shift();
      if (heir && free.delete(heir)) pairs.set(old, heir);
    }
  };
  const pairByBodyAnd = (key: (test: TestCase) => string): void => {
    const candidates = groupBy(free, key);
    // With no candidate, or a single one that is spelled alike, no body has to be read.
    pairBy((test) => {
      const [first, second] = candidates.get(key(test)) ?? [];
      if (!first) return "";
      return `${key(test)}\0${!second && haveSameBody(first, test) ? "" : `\0${test.content.body}`}`;
    });
  };
  pairByBodyAnd(({ path, name }) => `${path}\0${name}`);
  pairByBodyAnd(({ name }) => name);
  pairBy(({ path, name }) => `${path}\0${name}`);
  pairBy(({ content }) => content.body);
  pairBy(({ name }) => name);
  return pairs;
}

/** The cases that are neither an old one's heir nor its copy. */
export function freshCases(files: ChangedFile[], pairs: Map<TestCase, TestCase>): FreshCases {
  const heirs = new Set(pairs.values());
  // Cases that end up as loose statements are no longer collected.
  const unpaired = files.flatMap(({ after }) => after.cases).filter((test) => !heirs.has(test) && test.name !== "");
  const isCopy = copyOfAny(files.flatMap(({ before }) => before.cases));
  const fresh = unpaired.filter((test) => !isCopy(test));
  const byTerm = new Map<string, TestCase[]>();
  for (const test of fresh)
    for (const term of new Set(test.content.terms)) byTerm.get(term)?.push(test) ?? byTerm.set(term, [test]);
  return { byPath: groupBy(fresh, ({ path }) => path), byTerm };
}

/**
 * The cases of a file that are plainly gone: nothing that it gained works with what they worked with.
 * Any other may have been rewritten, merged or made a row, and only running the old case can tell.
 */
export function lostCases(
  { before, after }: ChangedFile,
  pairs: Map<TestCase, TestCase>,
  fresh: FreshCases,
): TestCase[] {
  const kept = before.cases.filter((old) => pairs.has(old));
  const heirs = kept.flatMap((old) => pairs.get(old) ?? []);
  const [sharedBefore, sharedAfter] = [before.sharedTokens(), after.sharedTokens()];
  const gained = without(
    [...termsOf(sharedAfter), ...heirs.flatMap(({ content }) => content.terms)],
    [...termsOf(sharedBefore), ...kept.flatMap(({ content }) => content.terms)],
  );
  // The file goes on wherever its other cases went.
  const homes = new Set([...after.cases, ...heirs].filter(({ name }) => name !== "").map(({ path }) => path));
  const near = [...homes].flatMap((path) => fresh.byPath.get(path) ?? []);
  // Small numbers recur by chance, so in a new case they count only all together.
  const traces = new Set([...gained, ...near.flatMap(({ name, content }) => [...content.names, ...wordsOf(name)])]);
  const values = ({ content }: TestCase): string => content.terms.filter(isValue).join();
  const isReworked = (old: TestCase): boolean =>
    (homes.size > 0 && [...old.content.terms, ...wordsOf(old.name)].some((term) => traces.has(term))) ||
    near.some((test) => values(old) !== "" && values(test) === values(old)) ||
    hasCaseWith(old.content.terms, fresh);
  // A case that only lost the name or the mark by which runners find it has become a function that nothing calls.
  const isOtherwiseSame = near.length === 0 && kept.every((old) => haveSameBody(old, pairs.get(old) ?? old));
  const [codeBefore, codeAfter] = [sharedBefore.join(" "), sharedAfter.join(" ")];
  const isUncollected = ({ content: { body } }: TestCase): boolean =>
    isOtherwiseSame && codeAfter.includes(body) && !codeBefore.includes(body);
  return before.cases.filter((old) => !pairs.has(old) && (isUncollected(old) || !isReworked(old)));
}

/** Tells whether a case is no more than a copy of one of these, under whatever title. */
export function copyOfAny(cases: TestCase[]): (test: TestCase) => boolean {
  const keyOf = ({ content: { body, terms } }: TestCase): string => [body, ...terms].join("\0");
  let known: Set<string> | undefined;
  return (test) => {
    known ??= new Set(cases.map(keyOf));
    return known.has(keyOf(test));
  };
}

function haveSameBody(one: TestCase, other: TestCase): boolean {
  return one.isSpelledAs(other) || one.content.body === other.content.body;
}

/** Whether one new case works with all of these terms. */
function hasCaseWith(terms: string[], { byPath, byTerm }: FreshCases): boolean {
  const [fewest] = terms.map((term) => byTerm.get(term) ?? []).sort((a, b) => a.length - b.length);
  return fewest ? fewest.some((test) => terms.every((term) => test.content.terms.includes(term))) : byPath.size > 0;
}
