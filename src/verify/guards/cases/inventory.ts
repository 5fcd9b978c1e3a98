import type { Changes, FileChange } from "../../../git/changes.ts";
import { languageOf, readSource, type Source, tokensOf } from "../code/source.ts";
import { findMarkers } from "../markers/find.ts";
import { placeMarkers } from "../markers/place.ts";
import { hasTestName, isTestFile, mayHoldCases } from "../test-files.ts";
import { type CaseSpan, locateCases } from "./locate.ts";

export interface TestCase {
  path: string;
  /** Empty for a file that is one test as a whole, such as a script of assertions. */
  name: string;
  /** Its body, whatever the layout. */
  body: string;
  /** The names and values that it works with, without its own variables and the words that all tests share. */
  terms: string[];
  /** The terms of its body that are not values. */
  names: string[];
  asserts: boolean;
  /** It returns before it does anything, or catches its own failure. */
  defused: boolean;
  markers: string[];
  /** Those of the suites and the file around it. */
  suiteMarkers: string[];
}

interface Inventory {
  cases: TestCase[];
  /** Those that stand outside any case, such as on a suite. */
  markers: string[];
  /** The terms outside any case, where tables and helpers are. */
  sharedTerms: string[];
  /** The code outside any case, in the form of a case's `body`. */
  sharedCode: string;
}

export interface ChangedFile extends FileChange {
  before: Inventory;
  after: Inventory;
}

const NOTHING: Inventory = { cases: [], markers: [], sharedTerms: [], sharedCode: "" };
const ASSERTION =
  /assert|expect|should|verif(y|ies)|\b(throw|raises?|panic|require\.|fail)|\bt\.(?!Log|Parallel|Helper)\w+\(|exit(\(|Code = )[1-9]/i;
const COMMON_WORD =
  /^(_?assert_?(eq|ne|that)?|expect|to(be|have|equal|strict|match|throw|contain)\w*|to|be|not|(assert)?(not|deep|strict|are|is)*(equals?|true|false|null|none)|ok|eq|is|that|should|t|testing|errorf?|fatalf?|fail(now)?|require|noerror|unwrap|it|self|this|const|let|var|new|async|await|function|func|fn|def|void|public|return|pass|if|for|in|of|as|with|import|from|use|pytest|nil|undefined|err|test|fact|mut|console|log|print(ln)?)$/i;
const LOCAL = /(?<=\b(const|let|var|mut) )\w+|\b\w+(?=(, \w+)* :=)|(?<![\w.])\w+(?= = )/g;
const RETURNS_AT_ONCE =
  /^[^{\n]*?(\{\s*(if \(?true\)? )?return( Ok\(\(\)\))?[ \t]*[;\n]|:\s*("\s*"\s*)?return( None)?[ \t]*\r?\n)\s*[^\s}]/;
const SWALLOWS = /\bcatch\s*(\([^)]*\))?\s*\{\s*\}|\bexcept( +(AssertionError|(Base)?Exception))?( as \w+)?:\s*pass\b/;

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
  const shared = gapsBetween(spans, content.length).flatMap(([start, end]) => tokensOf(source, start, end));
  return {
    cases: spans.map((span) => ({
      ...describeCase(source, span),
      path,
      markers: labels(true, span),
      suiteMarkers: labels(false, span),
    })),
    markers: labels(false),
    sharedTerms: termsOf(shared),
    sharedCode: shared.join(" "),
  };
}

export function isValue(term: string): boolean {
  return /^["\d-]/.test(term);
}

function isOneTest(path: string, { code }: Source): boolean {
  const language = languageOf(path);
  if (code.trim() === "") return false;
  // A compiled file is no script, but it may hold cases in a style that is not read here.
  if (language && language !== "js" && language !== "python") return hasTestName(path) && ASSERTION.test(code);
  return hasTestName(path) || (language === "js" && /\b(assert|expect)\b/.test(code) && !/\bexports?\b/.test(code));
}

function describeCase(
  source: Source,
  { name, start, signature, body, end }: CaseSpan,
): Omit<TestCase, "path" | "markers" | "suiteMarkers"> {
  // Importing `assert` asserts nothing.
  const code = source.code.slice(body, end).replace(/^(import|from) .*|^.* = require\(.*/gm, "");
  const tokens = tokensOf(source, body, end);
  const locals = new Set(code.match(LOCAL));
  const used = termsOf(tokens).filter((term) => !locals.has(term));

  return {
    name,
    body: tokens.join(" "),
    terms: [...termsOf(tokensOf(source, start, signature)), ...used],
    names: used.filter((term) => !isValue(term)),
    asserts: ASSERTION.test(code),
    defused: name !== "" && (RETURNS_AT_ONCE.test(code.trimStart()) || SWALLOWS.test(code)),
  };
}

function termsOf(tokens: string[]): string[] {
  return tokens.filter((token) => /^["\p{L}\d_$]|^-\d/u.test(token) && !COMMON_WORD.test(token));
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
