import type { Changes, FileChange } from "../../../git/changes.ts";
import { languageOf, readSource, type Source, tokensOf } from "../code/source.ts";
import { findMarkers } from "../markers/find.ts";
import { placeMarkers } from "../markers/place.ts";
import { hasTestName, isTestFile, mayHoldCases } from "../test-files.ts";
import { type CaseSpan, locateCases } from "./locate.ts";
import { ASSERTION, TestCase } from "./test-case.ts";

interface Inventory {
  cases: TestCase[];
  /** Those that stand outside any case, such as on a suite. */
  markers: string[];
  /** Those outside any case, where tables and helpers are. */
  sharedTokens(): string[];
}

export interface ChangedFile extends FileChange {
  before: Inventory;
  after: Inventory;
}

const NOTHING: Inventory = { cases: [], markers: [], sharedTokens: () => [] };

export async function readInventories(file: FileChange, changes: Changes): Promise<ChangedFile> {
  const { status, path, oldPath } = file;
  const before = status === "added" || !mayHoldCases(oldPath) ? undefined : await changes.before(oldPath);
  const after = status === "added" ? file.addedLines.join("\n") : status === "deleted" ? "" : await changes.after(path);
  return {
    ...file,
    before: before ? takeInventory(oldPath, before) : NOTHING,
    after: after ? takeInventory(path, after) : NOTHING,
  };
}

/** The cases of one version of a test file. */
export function takeInventory(path: string, content: string): Inventory {
  const language = languageOf(path);
  const source = readSource(path, content);
  const located = language ? locateCases(language, source) : [];
  const spans =
    located.length === 0 && isOneTest(path, source)
      ? [{ name: "", start: 0, signature: 0, body: 0, end: content.length }]
      : located;
  // A helper without cases may well exit or skip.
  const found = language && (spans.length > 0 || isTestFile(path)) ? findMarkers(language, source, content) : [];
  const markers = placeMarkers(found, spans, source.code);
  const labels = (isOwn: boolean, span?: CaseSpan): string[] =>
    markers.filter((each) => each.isOwn === isOwn && (!span || each.spans.includes(span))).map(({ label }) => label);
  return {
    cases: spans.map((span) => new TestCase(path, source, span, labels(true, span), labels(false, span))),
    markers: labels(false),
    sharedTokens: () => gapsBetween(spans, source.code.length).flatMap(([start, end]) => tokensOf(source, start, end)),
  };
}

function isOneTest(path: string, { code }: Source): boolean {
  const language = languageOf(path);
  if (code.trim() === "") return false;
  // A compiled file is no script, but it may hold cases in a style that is not read here.
  if (language && language !== "js" && language !== "python") return hasTestName(path) && ASSERTION.test(code);
  return hasTestName(path) || (language === "js" && /\b(assert|expect)\b/.test(code) && !/\bexports?\b/.test(code));
}

function gapsBetween(spans: CaseSpan[], length: number): [number, number][] {
  const gaps: [number, number][] = [];
  let position = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start > position) gaps.push([position, start]);
    position = Math.max(position, end);
  }
  return [...gaps, [position, length]];
}
