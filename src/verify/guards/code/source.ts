import jsTokens from "js-tokens";

export type Language = "js" | "python" | "go" | "rust" | "java" | "csharp";

/** Two views of a file, each as long as the file, so that a position means the same in both. */
export interface Source {
  /** Comments are blanked. */
  text: string;
  /** The insides of strings are blanked too. */
  code: string;
}

const EXTENSIONS: [RegExp, Language][] = [
  [/\.[cm]?[jt]sx?$/, "js"],
  [/\.pyi?$/, "python"],
  [/\.go$/, "go"],
  [/\.rs$/, "rust"],
  [/\.java$/, "java"],
  [/\.cs$/, "csharp"],
];

const SLASH_COMMENT = /(?<comment>\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/.source;
const HASH_COMMENT = /(?<comment>#.*)/.source;
const DOUBLE = /"(?:\\[\s\S]|[^"\\\n])*"/.source;
const SINGLE = /'(?:\\[\s\S]|[^'\\\n])*'/.source;
const TRIPLE = /"""[\s\S]*?(?<!\\)"""/.source;
const lexer = (...alternatives: string[]): RegExp => new RegExp(alternatives.join("|"), "g");

const LEXERS: Record<Exclude<Language, "js">, RegExp> = {
  python: lexer(HASH_COMMENT, TRIPLE, "'''[\\s\\S]*?'''", DOUBLE, SINGLE),
  go: lexer(SLASH_COMMENT, "`[^`]*`", DOUBLE, SINGLE),
  // A lone apostrophe starts a lifetime.
  rust: lexer(
    SLASH_COMMENT,
    /\bb?r(?<fence>#*)"[\s\S]*?"\k<fence>|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.[^']*|[^'\\])'/.source,
  ),
  java: lexer(SLASH_COMMENT, TRIPLE, DOUBLE, SINGLE),
  csharp: lexer(SLASH_COMMENT, TRIPLE, '@\\$?"(?:""|[^"])*"', DOUBLE, SINGLE),
};
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

export function languageOf(path: string): Language | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(path))?.[1];
}

/** Tells code from comments and strings. A file of another language is taken as it is. */
export function readSource(path: string, content: string): Source {
  const language = languageOf(path);
  if (language === undefined) return { text: content, code: content };
  if (language === "js") return readJavaScript(content, !/\.[cm]?ts$/.test(path));
  const source = { text: "", code: "" };
  let position = 0;
  for (const match of content.matchAll(LEXERS[language])) {
    append(source, content.slice(position, match.index), "code");
    append(source, match[0], match.groups?.comment ? "comment" : "string");
    position = match.index + match[0].length;
  }
  append(source, content.slice(position), "code");
  return source;
}

/** The position just past the bracket that closes the one at `open`. */
export function endOfBracket(code: string, open: number): number {
  const opener = code[open] ?? "";
  let depth = 0;
  for (let position = open; position < code.length; position++) {
    if (code[position] === opener) depth++;
    if (code[position] === CLOSERS[opener] && --depth === 0) return position + 1;
  }
  return code.length;
}

/** The end of the indented block whose body follows `from`, and whose header is indented by `indent`. */
export function endOfIndented(code: string, from: number, indent: number): number {
  const dedent = new RegExp(`\\n[ \\t]{0,${indent}}[^\\s)\\]{}"]`, "g");
  dedent.lastIndex = from;
  return dedent.exec(code)?.index ?? code.length;
}

/** Names, numbers, strings and signs: what is left of code when its layout and kind of quotes are ignored. */
export function tokensOf({ text, code }: Source, start = 0, end: number = code.length): string[] {
  return [...code.slice(start, end).matchAll(/"\s*"|-?\d[\w.]*|[\p{L}_$][\p{L}\d_$]*|[^\s,;()]/gu)].map((match) => {
    const from = start + match.index;
    return match[0].length > 1 && match[0][0] === '"'
      ? `"${text.slice(from + 1, from + match[0].length - 1)}"`
      : match[0];
  });
}

function readJavaScript(content: string, jsx: boolean): Source {
  const source = { text: "", code: "" };
  for (const { type, value } of jsx ? jsTokens(content, { jsx }) : jsTokens(content)) {
    const isString = /String|Template|RegularExpression/.test(type) || (type === "JSXText" && value.trim() !== "");
    append(source, value, type.endsWith("Comment") ? "comment" : isString ? "string" : "code");
  }
  return source;
}

function append(source: Source, piece: string, kind: "code" | "comment" | "string"): void {
  const blank = kind === "code" ? piece : piece.replace(/[^\n]/g, " ");
  source.text += kind === "comment" ? blank : piece;
  source.code += kind === "string" && piece.length > 1 ? `"${blank.slice(2)}"` : blank;
}
