import { endOfBracket, endOfIndented, languageOf, readSource } from "./source.ts";

const DECLARES =
  "class|interface|struct|enum|trait|record|namespace|mod|type|function\\*?|func|fn|const|let|var|static(?: mut)?|macro_rules!";

/**
 * Whether a file defines a symbol such as `["Book", "net"]`. A comment, a string or a call is no definition.
 * With `nested`, a lone name may be defined at any depth. Of another language, it can only say whether the names occur.
 */
export function defines(path: string, content: string, symbol: string[], nested: boolean): boolean {
  const language = languageOf(path);
  const names = symbol.map((name) => name.replaceAll("$", "\\$"));
  if (!language) {
    const text = content.replace(/^\s*(#(?!#|define)|\/\/).*/gm, "");
    return names.every((name) => new RegExp(`\\b${name}\\b`).test(text));
  }
  const { code } = readSource(path, content);
  if (language === "python") return definedInPython(code, names, nested);
  if (
    language === "go" &&
    names.length === 2 &&
    new RegExp(`^func \\([^)]*\\b${names[0]}\\b[^)]*\\) *${names[1]}\\b`, "m").test(code)
  )
    return true;
  return definedInBraces(code, names, nested);
}

/** Whether a file takes a name from another, and so still offers it. */
export function reexports(path: string, content: string, name: string): boolean {
  const statements = readSource(path, content).code.match(
    /^(from \S+ import (\([^)]*\)|.*)|export \{[^}]*\}|pub use [^;]*)/gm,
  );
  return statements?.some((statement) => statement.split(/[^\w$]+/).includes(name)) ?? false;
}

function definedInPython(code: string, [name, ...inner]: string[], nested: boolean): boolean {
  const own = /^([ \t]*)\S/m.exec(code)?.[1] ?? "";
  const indent = nested ? "[ \\t]*" : own;
  if (inner.length === 0) {
    const attribute = own === "" && !nested ? "" : `|\\bself\\.${name} *(:[^=\\n]+)?=(?!=)`;
    return new RegExp(`^${indent}((class|(async )?def) +${name}\\b|${name} *(:|=(?!=)))${attribute}`, "m").test(code);
  }
  return [...code.matchAll(new RegExp(`^(${indent})class +${name}\\b[^:]*:`, "gm"))].some((match) => {
    const body = match.index + match[0].length;
    const block = code.slice(body, endOfIndented(code, body, match[1]?.length ?? 0));
    return definedInPython(
      block.replace(/^.*\S.*/, (line) => ` ${line}`),
      inner,
      false,
    );
  });
}

function definedInBraces(code: string, [name, ...inner]: string[], nested: boolean): boolean {
  if (inner.length > 0) {
    const opening = new RegExp(`\\b(?:(?:${DECLARES})\\s+${name}|impl\\b[^{;]*\\b${name})\\b[^{;]*\\{`, "g");
    return [...code.matchAll(opening)].some((match) => {
      const open = match.index + match[0].length - 1;
      return definedInBraces(code.slice(open + 1, endOfBracket(code, open) - 1), inner, false);
    });
  }
  const forms = [
    `\\b(${DECLARES}|func \\([^)]*\\))\\s+${name}\\b`,
    `\\bexports\\.${name}\\s*=`,
    // A method with a body, and a member that is given a value or a type.
    `(?<![\\w$.]|\\b(new|if|while|match|in) +!?)${name}\\s*(<[^>]*>)?\\([^(){};]*(\\([^()]*\\)[^(){};]*)*\\)\\s*(\\{|=>|throws\\b|where\\b|:)`,
    `(^|[;,{}]|\\b(readonly|private|public|protected))\\s*${name}[?!]?\\s*(:(?!:)|=(?![=>]))`,
    // `Type name` in Java and C#, and `name Type` in Go.
    `(?<!\\b(return|new|await|throw|else|import|default|yield|typeof)|=>)(?<=[\\w>\\]?]) +${name}\\s*(\\(\\s*\\)\\s*;|[;={])`,
    `^\\s*${name} +[\\w*[]`,
  ];
  return new RegExp(forms.join("|"), "m").test(nested ? code : topLevel(code));
}

/** The code with all that stands inside braces and round brackets left out. */
function topLevel(code: string): string {
  let kept = "";
  for (let position = 0; position < code.length; ) {
    const sign = code[position] ?? "";
    const isBracket = sign === "{" || sign === "(";
    kept += isBracket ? (sign === "{" ? "{}" : "()") : sign;
    position = isBracket ? endOfBracket(code, position) : position + 1;
  }
  return kept;
}
