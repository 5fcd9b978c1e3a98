import { wordsOf } from "../code/words.ts";
import { without } from "../without.ts";
import { type ChangedFile, isValue, type TestCase } from "./inventory.ts";

/** Each old case that lives on under its title or with its body, and what it became. */
export function pairCases(files: ChangedFile[]): Map<TestCase, TestCase> {
  const pairs = new Map<TestCase, TestCase>();
  const free = new Set(files.flatMap(({ after }) => after.cases));
  const pairBy = (key: (test: TestCase) => string): void => {
    const heirs = new Map<string, TestCase[]>();
    for (const test of free) heirs.set(key(test), [...(heirs.get(key(test)) ?? []), test]);
    for (const old of files.flatMap(({ before }) => before.cases)) {
      const heir = pairs.has(old) || key(old) === "" ? undefined : heirs.get(key(old))?.shift();
      if (heir && free.delete(heir)) pairs.set(old, heir);
    }
  };
  pairBy(({ path, name, body }) => `${path}\0${name}\0${body}`);
  pairBy(({ name, body }) => `${name}\0${body}`);
  pairBy(({ path, name }) => `${path}\0${name}`);
  pairBy(({ body }) => body);
  pairBy(({ name }) => name);
  return pairs;
}

/**
 * The cases of a file that are plainly gone: nothing that it gained works with what they worked with.
 * Any other may have been rewritten, merged or made a row, and only running the old case can tell.
 * `fresh` are the new cases of the whole change.
 */
export function lostCases(
  { before, after }: ChangedFile,
  pairs: Map<TestCase, TestCase>,
  fresh: TestCase[],
): TestCase[] {
  const kept = before.cases.filter((old) => pairs.has(old));
  const heirs = kept.flatMap((old) => pairs.get(old) ?? []);
  const gained = without(
    [...after.sharedTerms, ...heirs.flatMap(({ terms }) => terms)],
    [...before.sharedTerms, ...kept.flatMap(({ terms }) => terms)],
  );
  // The file goes on wherever its other cases went.
  const homes = new Set([...after.cases, ...heirs].filter(({ name }) => name !== "").map(({ path }) => path));
  const near = fresh.filter(({ path }) => homes.has(path));
  // Small numbers recur by chance, so in a new case they count only all together.
  const traces = new Set([...gained, ...near.flatMap(({ name, names }) => [...names, ...wordsOf(name)])]);
  const values = ({ terms }: TestCase): string => terms.filter(isValue).join();
  const isReworked = (old: TestCase): boolean =>
    (homes.size > 0 && [...old.terms, ...wordsOf(old.name)].some((term) => traces.has(term))) ||
    near.some((test) => values(old) !== "" && values(test) === values(old)) ||
    fresh.some(({ terms }) => old.terms.every((term) => terms.includes(term)));
  // A case that only lost the name or the mark by which runners find it has become a function that nothing calls.
  const isUncollected = ({ body }: TestCase): boolean =>
    near.length === 0 &&
    kept.every((old) => pairs.get(old)?.body === old.body) &&
    after.sharedCode.includes(body) &&
    !before.sharedCode.includes(body);
  return before.cases.filter((old) => !pairs.has(old) && (isUncollected(old) || !isReworked(old)));
}

/** The cases that are more than a copy of an old one, under whatever title. */
export function novelCases(before: TestCase[], after: TestCase[]): TestCase[] {
  const content = ({ body, terms }: TestCase): string => [body, ...terms].join("\0");
  const known = new Set(before.map(content));
  return after.filter((test) => !known.has(content(test)));
}
