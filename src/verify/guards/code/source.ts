import jsTokens from "js-tokens";

export type Language = "js" | "python" | "go" | "rust" | "java" | "csharp";

/** Two views of a file, each as long as the file, so that a position means the same in both. */
export interface Source {
  /** Comments are blanked. */
  text: string;
  /** The insides of strings are blanked too. */
  code: string;
}

/** A comment or a string. */
interface Passage {
  start: number;
  value: string;
  isComment: boolean;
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
const JS_COMMENTS = new Set(["SingleLineComment", "MultiLineComment", "HashbangComment"]);
const JS_STRINGS = new Set([
  "StringLiteral",
  "JSXString",
  "RegularExpressionLiteral",
  "NoSubstitutionTemplate",
  "TemplateHead",
  "TemplateMiddle",
  "TemplateTail",
]);
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

export function languageOf(path: string): Language | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(path))?.[1];
}

/** Tells code from comments and strings. A file of another language is taken as it is. */
export function readSource(path: string, content: string): Source {
  const language = languageOf(path);
  if (language === undefined) return { text: content, code: content };
  return blanked(
    content,
    language === "js" ? passagesInJavaScript(content, path) : passagesIn(content, LEXERS[language]),
  );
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

function passagesIn(content: string, lexer: RegExp): Passage[] {
  return Array.from(content.matchAll(lexer), (match) => ({
    start: match.index,
    value: match[0],
    isComment: Boolean(match.groups?.comment),
  }));
}

function passagesInJavaScript(content: string, path: string): Passage[] {
  const passages: Passage[] = [];
  let start = 0;
  for (const { type, value } of /\.[cm]?ts$/.test(path) ? jsTokens(content) : jsTokens(content, { jsx: true })) {
    const isComment = JS_COMMENTS.has(type);
    if (isComment || JS_STRINGS.has(type) || (type === "JSXText" && value.trim() !== ""))
      passages.push({ start, value, isComment });
    start += value.length;
  }
  return passages;
}

function blanked(content: string, passages: Passage[]): Source {
  const source = { text: "", code: "" };
  let [textEnd, codeEnd] = [0, 0];
  for (const { start, value, isComment } of passages) {
    const blank = value.includes("\n") ? value.replace(/[^\n]/g, " ") : " ".repeat(value.length);
    source.code += content.slice(codeEnd, start) + (!isComment && value.length > 1 ? `"${blank.slice(2)}"` : blank);
    codeEnd = start + value.length;
    if (!isComment) continue;
    source.text += content.slice(textEnd, start) + blank;
    textEnd = codeEnd;
  }
  return { text: source.text + content.slice(textEnd), code: source.code + content.slice(codeEnd) };
}
