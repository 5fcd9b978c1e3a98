import { blocksAround } from "../code/blocks.ts";
import type { Language, Source } from "../code/source.ts";

/** Something that keeps a test from running, or from failing the run. */
export interface Marker {
  label: string;
  position: number;
}

const IF = " (conditional)";
const TAKES_CONDITION = /(skip|run)If$|skipUnless$|^assume|^Skip\.If|^skip$/i;
const CONSTANT = /^[\s(!]*(true|false|\d+|"\s*")?\s*[),}]/i;
const BRANCH = /\b(if|elif|except|catch) (.*?)[\s{:]*$/;
const CHOICE = /([^\s=(]+)\)*\s+\?\s+([\w.]+\s+:\s+)?$/;
const JS_MODIFIER = "skip|only|todo|skipIf|runIf|todoIf|fails?|failing|fixme";

/** Matched where there is neither comment nor string. A lookahead spares a long lookbehind from running everywhere. */
const IN_CODE: Record<Language, RegExp[]> = {
  js: [
    new RegExp(
      String.raw`(?<![\w$.])(test|it|specify|describe|suite|context)(\s*\.\s*\w+)*?\s*\.\s*(${JS_MODIFIER})\b(?!(?<=todo)\(\s*"\s*",?\s*\))`,
      "g",
    ),
    /(?<![\w$.])(x(it|test|describe|context|specify)|f(it|describe))(?=\s*(\(\s*"|\.each))/g,
    /(?<![\w$.])((t|this|ctx|testInfo)\.(skip|todo|fixme)(?=\()|skip(?=\(\s*\)))/g,
    /(?=skip|only|todo|fails|ignore)(?<=\b(test|it|describe|suite)\s*\(\s*"\s*"\s*,\s*\{[^{}]*)\b(skip|only|todo|fails|ignore)\b(?!\s*:\s*false)/g,
    /\bprocess\.exit\(0?\)/g,
    /\bif \((false|0)\)/g,
    /\b(skip|todo) as (test|it|describe)\b|\b(const|let|var) (test|it|describe) = \([^)]*\) => \{\s*\}/g,
  ],
  python: [
    /\bmark\.(skip|skipif|xfail)\b/g,
    /\bpytest\.(skip|xfail|importorskip|exit)\b/g,
    /(?<=@)(unittest\.)?(skip|skipIf|skipUnless|expectedFailure|xfail)\b/g,
    /\b(skipTest|SkipTest)\b/g,
    /\b__test__ *= *False|\bos\._exit\(0\)|\bif (False|0):/g,
  ],
  go: [
    /\b(t|tb|b|f|s|suite|T\(\))\.Skip(f|Now)?(?=\()/g,
    /\b[XPF](It|Describe|Context)(?=\()|\bos\.Exit\(0\)|\bif false\b/g,
  ],
  rust: [/#\[\s*(ignore|should_panic|cfg_attr\([^\]]*\bignore)\b/g, /#!?\[cfg\((all\(test, *)?(any\(\)|false|FALSE)/g],
  java: [
    /@(\w+\.)*(Disabled\w*|Enabled(On|If|For|In)\w*|Ignore)\b/g,
    /\b(assume(True|False|That|NotNull)|Assumptions\.abort|new SkipException)\b/g,
    /(?=enabled)(?<=@Test\s*\([^)]*)\benabled\s*=\s*false/g,
  ],
  csharp: [
    /(?=Skip)(?<=\[[^\]]*)\bSkip(When|Unless)?(?=\s*=[^=>])/g,
    /(?=Ignore|Explicit)(?<=\[(?:[^[\]]*,)?\s*)(Ignore|Explicit)(Attribute)?(?=\s*[\](,=])/g,
    /\b(Assert\.(Ignore|Inconclusive|Skip\w*|Pass)|Skip\.If(Not)?)\b|#if\s+false/g,
  ],
};

/** Every marker in a test file. `content` is the file with its comments. */
export function findMarkers(language: Language, source: Source, content: string): Marker[] {
  const matches = IN_CODE[language].flatMap((pattern) => [...source.code.matchAll(pattern)]);
  if (language === "js") {
    const computed = source.text.matchAll(
      new RegExp(String.raw`\b(test|it|describe)\[["'\`](${JS_MODIFIER})["'\`]\]`, "g"),
    );
    matches.push(...[...computed].filter(({ index }) => source.code[index] !== " "));
  }
  if (language === "go") {
    const header = content.slice(0, Math.max(source.code.search(/^package /m), 0));
    matches.push(...header.matchAll(/^\/\/ ?(go:build|\+build) .*/gm));
  }
  return matches.map(({ 0: found, index }) => {
    const label = found.replace(/\s*\.\s*/g, ".").trim();
    return {
      label: hasCondition(label, source.code, index, index + found.length) ? label + IF : label,
      position: index,
    };
  });
}

/** Whether a marker applies only on some machines. */
export function isConditional(label: string): boolean {
  return label.endsWith(IF);
}

/** Whether a marker keeps a test from running on any machine. */
export function disables(label: string): boolean {
  return /skip|ignore|disabled|todo|fixme|^x[a-z]/i.test(label) && !isConditional(label);
}

function hasCondition(label: string, code: string, start: number, end: number): boolean {
  const [before, after] = [code.slice(Math.max(start - 200, 0), start), code.slice(end, end + 200)];
  // `{ skip }` takes its condition from a variable.
  if (label === "skip" && /\{[^{}]*$/.test(before) && /^\s*[,}]/.test(after)) return true;
  if (TAKES_CONDITION.test(label)) return /^\s*[(:]/.test(after) && !CONSTANT.test(after.replace(/^\s*[(:]/, "("));
  if (/importorskip|[ds]On[A-Z]/.test(label)) return true;
  if (!/skip/i.test(label)) return false;
  const lines = [before.trimEnd().split("\n").at(-1) ?? "", ...blocksAround(code, start).map(({ header }) => header)];
  const conditions = [...lines.map((line) => BRANCH.exec(line)?.[2]), CHOICE.exec(before)?.[1]];
  return conditions.some((condition) => condition !== undefined && !CONSTANT.test(`${condition})`));
}
