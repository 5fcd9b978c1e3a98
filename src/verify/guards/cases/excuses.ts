import { wordsOf } from "../code/words.ts";
import type { Finding } from "../finding.ts";
import { disables } from "../markers/find.ts";
import type { ChangedFile } from "./inventory.ts";
import { moduleOf, type RemovedCode } from "./removed-code.ts";
import { isValue, type TestCase, termsOf } from "./test-case.ts";

/** Why the loss of a case needs no word from the story, if it does not. */
export function excuseOf(
  test: TestCase,
  file: ChangedFile,
  hasRunningCopy: (test: TestCase) => boolean,
  removed: RemovedCode,
): string | undefined {
  if (isDisabled(test)) return "it was already disabled";
  if (hasRunningCopy(test)) return "a case that stays does the same";
  // What the file's other cases still use was not removed.
  const inUse = new Set(file.after.cases.flatMap(({ content }) => content.names));
  const symbol = subjectsOf(test, file).find((term) => !inUse.has(term) && removed.hasSymbol(term));
  const modules = [moduleOf(test.path), ...subjectsOf(test, file).map((term) => moduleOf(term.replaceAll('"', "")))];
  const subject = symbol
    ? `\`${symbol}\``
    : modules.map((name) => removed.modules.get(name)).find((path) => path && path !== test.path);
  return subject && `the change removes ${subject}, which was tested there`;
}

/** The features whose removal, if the story asks for it, takes this case along. */
export function featuresOf(test: TestCase, file: ChangedFile, removed: RemovedCode): Finding["waivedBy"] {
  return wordsOf([moduleOf(test.path), test.name, ...subjectsOf(test, file)].join(" "))
    .filter((word) => removed.words.has(word))
    .map((name) => ({ action: "remove feature", name }));
}

export function isDisabled({ markers, suiteMarkers }: TestCase): boolean {
  return [...markers, ...suiteMarkers].some(disables);
}

/** When a whole file goes, what only its set-up names is the subject of every case. */
function subjectsOf(test: TestCase, { status, path, before }: ChangedFile): string[] {
  if (status !== "deleted" || path.endsWith(".rs")) return test.content.terms;
  const named = new Set(before.cases.flatMap(({ content }) => content.names));
  return [
    ...test.content.terms,
    ...termsOf(before.sharedTokens()).filter((term) => !isValue(term) && !named.has(term)),
  ];
}
