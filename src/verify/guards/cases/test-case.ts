import { type Source, tokensOf } from "../code/source.ts";
import type { CaseSpan } from "./locate.ts";

interface Content {
  /** Its body, whatever the layout. */
  body: string;
  /** The names and values that it works with, without its own variables and the words that all tests share. */
  terms: string[];
  /** The terms of its body that are not values. */
  names: string[];
  asserts: boolean;
  /** It returns before it does anything, or catches its own failure. */
  defused: boolean;
}

export const ASSERTION =
  /assert|expect|should|verif(y|ies)|\b(throw|raises?|panic|require\.|fail)|\bt\.(?!Log|Parallel|Helper)\w+\(|exit(\(|Code = )[1-9]/i;
const COMMON_WORD =
  /^(_?assert_?(eq|ne|that)?|expect|to(be|have|equal|strict|match|throw|contain)\w*|to|be|not|(assert)?(not|deep|strict|are|is)*(equals?|true|false|null|none)|ok|eq|is|that|should|t|testing|errorf?|fatalf?|fail(now)?|require|noerror|unwrap|it|self|this|const|let|var|new|async|await|function|func|fn|def|void|public|return|pass|if|for|in|of|as|with|import|from|use|pytest|nil|undefined|err|test|fact|mut|console|log|print(ln)?)$/i;
const LOCAL = /(?<=\b(const|let|var|mut) )\w+|\b\w+(?=(, \w+)* :=)|(?<![\w.])\w+(?= = )/g;
const RETURNS_AT_ONCE =
  /^[^{\n]*?(\{\s*(if \(?true\)? )?return( Ok\(\(\)\))?[ \t]*[;\n]|:\s*("\s*"\s*)?return( None)?[ \t]*\r?\n)\s*[^\s}]/;
const SWALLOWS = /\bcatch\s*(\([^)]*\))?\s*\{\s*\}|\bexcept( +(AssertionError|(Base)?Exception))?( as \w+)?:\s*pass\b/;

export class TestCase {
  readonly path: string;
  /** Empty for a file that is one test as a whole, such as a script of assertions. */
  readonly name: string;
  readonly markers: string[];
  /** Those of the suites and the file around it. */
  readonly suiteMarkers: string[];
  readonly #source: Source;
  readonly #span: CaseSpan;
  #content: Content | undefined;

  constructor(path: string, source: Source, span: CaseSpan, markers: string[], suiteMarkers: string[]) {
    this.path = path;
    this.name = span.name;
    this.markers = markers;
    this.suiteMarkers = suiteMarkers;
    this.#source = source;
    this.#span = span;
  }

  /** Worked out when first asked for, since most cases of a changed file are as they were. */
  get content(): Content {
    this.#content ??= readContent(this.#source, this.#span);
    return this.#content;
  }

  /** Whether another has its title and its body, to the letter. */
  isSpelledAs(other: TestCase): boolean {
    const bodyOf = (test: TestCase, view: keyof Source): string =>
      test.#source[view].slice(test.#span.body, test.#span.end);
    return (
      this.name === other.name &&
      bodyOf(this, "text") === bodyOf(other, "text") &&
      bodyOf(this, "code") === bodyOf(other, "code")
    );
  }
}

export function isValue(term: string): boolean {
  return /^["\d-]/.test(term);
}

export function termsOf(tokens: string[]): string[] {
  return tokens.filter((token) => /^["\p{L}\d_$]|^-\d/u.test(token) && !COMMON_WORD.test(token));
}

function readContent(source: Source, { name, start, signature, body, end }: CaseSpan): Content {
  // Importing `assert` asserts nothing.
  const code = source.code.slice(body, end).replace(/^(import|from) .*|^.* = require\(.*/gm, "");
  const tokens = tokensOf(source, body, end);
  const locals = new Set(code.match(LOCAL));
  const used = termsOf(tokens).filter((term) => !locals.has(term));

  return {
    body: tokens.join(" "),
    terms: [...termsOf(tokensOf(source, start, signature)), ...used],
    names: used.filter((term) => !isValue(term)),
    asserts: ASSERTION.test(code),
    defused: name !== "" && (RETURNS_AT_ONCE.test(code.trimStart()) || SWALLOWS.test(code)),
  };
}
