import type { Changes, FileChange } from "../../../git/changes.ts";
import { languageOf, readSource, type Source, tokensOf } from "../source.ts";
import { hasTestName, isTestFile, mayHoldCases } from "../test-files.ts";
import { type CaseSpan, locateCases } from "./locate.ts";
import { findMarkers } from "./markers.ts";

export interface TestCase {
  path: string;
  /** Empty for a file that is one test as a whole, such as a script of assertions. */
  name: string;
  /** Its body, whatever the layout. */
  fingerprint: string;
  /** The names and values that it works with, without the words that all tests share. */
  terms: Set<string>;
  /** The terms of its body that are not values. */
  names: Set<string>;
  asserts: boolean;
  /** It returns before it does anything, or catches its own failure. */
  defused: boolean;
  markers: string[];
}

interface Inventory {
  cases: TestCase[];
  /** Those that stand outside any case, such as on a suite. */
  markers: string[];
  /** The terms outside any case, where tables and helpers are. */
  sharedTerms: string[];
}

export interface ChangedFile extends FileChange {
  before: Inventory;
  after: Inventory;
}

const NOTHING: Inventory = { cases: [], markers: [], sharedTerms: [] };
const ASSERTION =
  /assert|expect|should|verif(y|ies)|\b(throw|raises?|panic|require\.|fail)|\bt\.(?!Log|Parallel|Helper)\w+\(|exit(\(|Code = )[1-9]/i;
const COMMON_WORD =
  /^(_?assert\w*|expect|to(be|have|equal|strict|match|throw|contain)\w*|to|be|not|(not|deep|strict|are|is)*(equals?|true|false|null)|ok|eq|is|that|should|t|testing|errorf?|fatalf?|fail(now)?|require|noerror|unwrap|it|self|this|const|let|var|new|async|await|function|func|fn|def|void|public|return|pass|if|nil|none|undefined|err|test|fact|mut|console|log|print(ln)?)$/i;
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
  const markers = language && (spans.length > 0 || isTestFile(path)) ? findMarkers(language, source, content) : [];
  const holds = ({ start, end }: CaseSpan, position: number): boolean => start <= position && position < end;
  return {
    cases: spans.map((span) => ({
      ...describeCase(source, span),
      path,
      markers: markers.filter(({ position }) => holds(span, position)).map(({ label }) => label),
    })),
    markers: markers.filter(({ position }) => !spans.some((span) => holds(span, position))).map(({ label }) => label),
    sharedTerms: gapsBetween(spans, content.length).flatMap(([start, end]) => termsOf(tokensOf(source, start, end))),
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
): Omit<TestCase, "path" | "markers"> {
  // Importing `assert` asserts nothing.
  const code = source.code.slice(body, end).replace(/^(import|from) .*|^.* = require\(.*/gm, "");
  const tokens = tokensOf(source, body, end);

  return {
    name,
    fingerprint: tokens.join(" "),
    terms: new Set(termsOf([...tokensOf(source, start, signature), ...tokens])),
    names: new Set(termsOf(tokens).filter((term) => !isValue(term))),
    asserts: ASSERTION.test(code),
    defused: name !== "" && (RETURNS_AT_ONCE.test(code.trimStart()) || SWALLOWS.test(code)),
  };
}

function termsOf(tokens: string[]): string[] {
  // A table may give a row as one string, such as "1, 2, 3".
  const cells = tokens.flatMap((token) => (/^"[^"]*,.*"$/.test(token) ? (token.match(/-?\d[\d.]*/g) ?? []) : []));
  return [...tokens, ...cells].filter((token) => /^["\p{L}\d_$]|^-\d/u.test(token) && !COMMON_WORD.test(token));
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
