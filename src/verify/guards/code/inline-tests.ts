import { endOfBracket, languageOf, readSource } from "./source.ts";

/** A module of tests or a bare test function, with its attributes. */
interface InlineTest {
  start: number;
  end: number;
  /** The modules that it stands in, such as `a::b::`. */
  scope: string;
}

interface Outline {
  tests: InlineTest[];
  /** Where the body of each module ends, by its scope. */
  ends: Map<string, number>;
}

const FOR_TESTS = /#\[\s*cfg\((all\(([^\]]*, *)?)?test\b/;
const IS_TEST = /#\[\s*(\w+::)*(test|rstest|test_case)\b/;

/** A Rust file with the inline tests of another version of it. A file of another language stays as it is. */
export function withInlineTestsOf(path: string, code: string, other: string): string {
  if (languageOf(path) !== "rust") return code;
  const [own, theirs] = [outlineOf(path, code), outlineOf(path, other)];
  const textsIn = (content: string, { tests }: Outline, scope: string): string =>
    tests
      .filter((test) => test.scope === scope)
      .map(({ start, end }) => content.slice(start, end))
      .join("\n\n");
  // Tests stay in their module, since `super` must mean the same. Those of a module that is gone have no place.
  const edits = [...own.ends].flatMap(([scope, end]) => {
    const wanted = textsIn(other, theirs, scope);
    if (wanted === textsIn(code, own, scope)) return [];
    const replaced = own.tests.filter((test) => test.scope === scope);
    if (replaced.length === 0) return [{ start: end, end, text: `\n${wanted}\n` }];
    return replaced.map((test) => ({ ...test, text: test === replaced.at(-1) ? wanted : "" }));
  });
  return edits
    .sort((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), code);
}

function outlineOf(path: string, content: string): Outline {
  const { code } = readSource(path, content);
  const outline: Outline = { tests: [], ends: new Map() };
  const readItems = (from: number, to: number, scope: string): void => {
    outline.ends.set(scope, to);
    const sign = /[[({;]/g;
    sign.lastIndex = from;
    for (let start = from, match = sign.exec(code); match && match.index < to; match = sign.exec(code)) {
      const end = match[0] === ";" ? match.index + 1 : endOfBracket(code, match.index);
      const head = code.slice(start, match.index);
      sign.lastIndex = end;
      // An inner attribute belongs to the module, not to the item after it.
      if (head.endsWith("#!")) start = end;
      if (match[0] === "[" || match[0] === "(") continue;
      const module = match[0] === "{" ? /\bmod\s+(\w+)\s*$/.exec(head)?.[1] : undefined;
      if (module ? FOR_TESTS.test(head) : IS_TEST.test(head)) {
        // A doc comment goes with its item: left behind, it would not compile.
        const comment = content.slice(start, start + head.search(/\S/)).search(/\/\/\/|\/\*\*/);
        outline.tests.push({ start: start + (comment === -1 ? head.search(/\S/) : comment), end, scope });
      } else if (module) readItems(match.index + 1, end - 1, `${scope}${module}::`);
      start = end;
    }
  };
  readItems(0, code.length, "");
  return outline;
}
