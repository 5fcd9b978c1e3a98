import { endOfBracket, endOfIndented, type Language, type Source } from "../code/source.ts";

/** Where a test case stands in its file. */
export interface CaseSpan {
  name: string;
  /** Decorators, attributes and a table stand between `start` and `signature`. */
  start: number;
  signature: number;
  body: number;
  end: number;
}

/** Such as `const onLinux = isLinux ? test : test.skip`. */
const JS_ALIAS = /(?<=\bconst )\w+(?= =\s[^;{}]{0,200}?(?<![\w.])(it|test)\.(skip|runIf))/g;
const JS_LINK = /\s*(?:\.\s*([\w$]+)(?:<[^()]*>)?|\[\s*"\s*"\s*\]|(")[\s"]*"|(\())/y;
const JS_NOT_A_CASE = /^(describe|suite|step|use|extend|(before|after)\w*|setTimeout|slow|info|mock)$/;
const JS_TAKES_ARGUMENTS = /^(each|for|skipIf|runIf|todoIf|if|prop)$/;

const TEST_ATTRIBUTE: Record<"rust" | "java" | "csharp", RegExp> = {
  rust: /#\[\s*(\w+::)*(test|rstest|test_case|quickcheck|wasm_bindgen_test)\b/,
  java: /@(\w+\.)*(Test|ParameterizedTest|RepeatedTest|TestFactory|TestTemplate|Property)\b/,
  csharp: /[[,]\s*(\w+\.)*(\w*Fact|\w*Theory|Test|TestCase|TestCaseSource|(Data)?TestMethod)(Attribute)?\s*[\](,]/,
};

/** The cases that a runner would collect from a file. */
export function locateCases(language: Language, source: Source): CaseSpan[] {
  if (language === "js") return javaScriptCases(source);
  if (language === "python") return pythonCases(source);
  if (language === "go") return goCases(source);
  return attributedCases(source, TEST_ATTRIBUTE[language]);
}

function javaScriptCases(source: Source): CaseSpan[] {
  const { code } = source;
  const names = ["[xf]?(?:it|test|specify)", ...(code.match(JS_ALIAS) ?? [])].join("|");
  const calls = new RegExp(String.raw`(?:(?<![\w$.])(?:${names})|\b(?:t|Deno)\.test)(?=\s*[.([])`, "g");
  return [...code.matchAll(calls)].flatMap((match) => {
    let member = "";
    JS_LINK.lastIndex = match.index + match[0].length;
    for (let link = JS_LINK.exec(code); link; link = JS_LINK.exec(code)) {
      if (JS_NOT_A_CASE.test(link[1] ?? "")) break;
      const open = JS_LINK.lastIndex - 1;
      if (link[3] && !JS_TAKES_ARGUMENTS.test(member)) return titledCall(source, match.index, open);
      if (link[3]) JS_LINK.lastIndex = endOfBracket(code, open);
      member = link[1] ?? "";
    }
    return [];
  });
}

/** A call such as `test("title", …)`. One without a second argument has nothing to run. */
function titledCall({ text, code }: Source, start: number, open: number): CaseSpan[] {
  const end = endOfBracket(code, open);
  const title = /^\s*("\s*"(?:[^,"]*"\s*")*[^,(){}]*|[\w$.]+)\s*,(?!\s*\)$)/.exec(code.slice(open + 1, end));
  const isUntitled = /^\s*(async\b|function\b|\(|\{)/.test(code.slice(open + 1, end));
  if (!title && !isUntitled) return [];
  const body = open + 1 + (title?.[0].length ?? 0);
  const name = text.slice(open + 1, body - 1).trim();
  return [{ name: name.replace(/^["'`]|["'`]$|\\/g, "") || "(untitled)", start, signature: open, body, end }];
}

function pythonCases({ code }: Source): CaseSpan[] {
  // A later function of the same name replaces the earlier one.
  const cases = new Map<string, CaseSpan>();
  const scopes: { end: number; collects: boolean }[] = [];
  const bases = new Set([...code.matchAll(/\bclass \w+\(([^)]*)/g)].flatMap(([, list = ""]) => list.split(/\W+/)));
  let decorated: number | undefined;
  for (const match of code.matchAll(/^([ \t]*)(?:@|(class|(?:async )?def) +(\w+)\s*(\()?)/gm)) {
    const [header, indent = "", keyword, name = "", bracket] = match;
    decorated ??= match.index;
    if (!keyword) continue;
    const body = bracket ? endOfBracket(code, match.index + header.length - 1) : match.index + header.length;
    const end = endOfIndented(code, body, indent.length);
    while ((scopes.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= match.index) scopes.pop();
    const isReached = scopes.every(({ collects }) => collects);
    if (keyword !== "class" && isReached && name.startsWith("test")) {
      cases.set(`${scopes.at(-1)?.end}.${name}`, { name, start: decorated, signature: match.index, body, end });
    }
    const isTestClass =
      /^Test|Mixin/.test(name) || bases.has(name) || /\(\s*(?!object\b)\w/.test(code.slice(match.index, body));
    scopes.push({ end, collects: keyword === "class" && isTestClass });
    decorated = undefined;
  }
  return [...cases.values()];
}

function goCases({ text, code }: Source): CaseSpan[] {
  const functions = /^func (?:\([^)]*\) *)?((?:Test(?!Main\b)|Fuzz|Example)(?![a-z])\w*) *\([^)]*\) *\{/gm;
  const spanOf = (name: string, match: RegExpExecArray): CaseSpan => {
    const body = match.index + match[0].length - 1;
    return { name, start: match.index, signature: match.index, body, end: endOfBracket(code, body) };
  };
  return [
    ...[...code.matchAll(functions)].map((match) => spanOf(match[1] ?? "", match)),
    ...[...code.matchAll(/\.Run\((" *"), *func\([^)]*\) *\{/g)].map((match) =>
      spanOf(text.slice(match.index + 6, match.index + 4 + (match[1]?.length ?? 0)), match),
    ),
  ];
}

/** Functions that a run of attributes or annotations marks as tests. */
function attributedCases({ code }: Source, isTest: RegExp): CaseSpan[] {
  const cases: CaseSpan[] = [];
  const attribute = /#\[|@[\w.]+\s*\(?|\[(?<=(?:^|[\]{};])\s*\[)/g;
  const signature = /[\w\s<>,.?[\]]*?(\w+)\s*(?:<[^>(]*>)?\(/y;
  let start: number | undefined;
  for (let match = attribute.exec(code); match; match = attribute.exec(code)) {
    start ??= match.index;
    if (/[[(]$/.test(match[0])) attribute.lastIndex = endOfBracket(code, attribute.lastIndex - 1);
    if (/^\s*[#@[]/.test(code.slice(attribute.lastIndex, attribute.lastIndex + 500))) continue;
    signature.lastIndex = attribute.lastIndex;
    const name = isTest.test(code.slice(start, attribute.lastIndex)) ? signature.exec(code)?.[1] : undefined;
    if (name) {
      const afterParameters = endOfBracket(code, signature.lastIndex - 1);
      const body = afterParameters + code.slice(afterParameters).search(/[{;]|=>|$/);
      const end = code[body] === "{" ? endOfBracket(code, body) : body + code.slice(body).search(/;|$/);
      cases.push({ name, start, signature: attribute.lastIndex, body, end });
    }
    start = undefined;
  }
  return cases;
}
