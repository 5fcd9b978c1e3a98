import { parse } from "shell-quote";

/** One simple command of a shell script. */
export interface ShellCommand {
  words: string[];
  /** Its failure is the script's failure. */
  decisive: boolean;
  /** How many conditions, loops and functions it stands in. */
  depth: number;
  /** Its output goes to another command. */
  piped: boolean;
}

interface Piece {
  words: string[];
  /** The one that follows it. */
  operator: string;
}

const SEPARATOR = /^(&&|\|\||;;?|\|&?|&)$/;
const OPENS = /^(if|for|while|until|case|\{)$/;
const CLOSES = /^(fi|done|esac|\})$/;
const KEYWORD = /^(if|then|elif|else|while|until|do|fi|done|esac|\{|\})$/;

/** Reads a script far enough to say what it runs, and whose failures count. */
export function readShell(script: string): ShellCommand[] {
  const pieces = piecesOf(script);
  const options = { errexit: /^#!.* -\w*e/.test(script), pipefail: false };
  let depth = 0;
  return pieces.flatMap((piece, index) => {
    const words = [...piece.words];
    for (let first = words[0] ?? ""; KEYWORD.test(first) || OPENS.test(first); first = words[0] ?? "") {
      depth += Number(OPENS.test(first)) - Number(CLOSES.test(first));
      if (!KEYWORD.test(first)) break;
      words.shift();
    }
    const defined =
      words[1] === "{" ? [{ words: ["function", words[0] ?? ""], decisive: false, depth: depth++, piped: false }] : [];
    if (defined.length > 0) words.splice(0, 2);
    if (words[0] === "set") {
      const flags = words.join(" ");
      if (/ [-+]\w*e\w*( |$)|errexit/.test(flags)) options.errexit = !flags.includes(" +");
      if (flags.includes("pipefail")) options.pipefail = !flags.includes(" +");
    }
    const decisive = isDecisive(pieces, index, options);
    return words.length === 0
      ? defined
      : [...defined, { words, decisive, depth, piped: piece.operator.startsWith("|") && piece.operator !== "||" }];
  });
}

function piecesOf(script: string): Piece[] {
  const pieces: Piece[] = [];
  const variables = new Map<string, string>();
  for (const line of script.replace(/\\\r?\n/g, " ").split(/\r?\n/)) {
    let words: string[] = [];
    for (const token of tokenise(line, variables)) {
      if (typeof token === "string") words.push(token);
      else if ("pattern" in token) words.push(token.pattern);
      else if ("op" in token && SEPARATOR.test(token.op)) {
        pieces.push({ words, operator: token.op });
        words = [];
      } else if ("op" in token && !/[()]/.test(token.op)) words.push(token.op);
    }
    if (words.length > 0) pieces.push({ words, operator: ";" });
    const [, name, value] = /^(?:export )?(\w+)=([^$`]*)$/.exec(words.length <= 2 ? words.join(" ") : "") ?? [];
    if (name) variables.set(name, value ?? "");
  }
  return pieces;
}

function tokenise(line: string, variables: Map<string, string>): ReturnType<typeof parse> {
  try {
    return parse(line, (name) => variables.get(name) ?? `$${name}`) as ReturnType<typeof parse>;
  } catch {
    return line.split(/\s+/).filter(Boolean);
  }
}

function isDecisive(pieces: Piece[], index: number, options: { errexit: boolean; pipefail: boolean }): boolean {
  // What stands after `||` runs only when something else has failed.
  if (pieces[index - 1]?.operator === "||") return false;
  // `set -e` overlooks a negated command, and all but the last of a chain.
  let stops = options.errexit && pieces[index]?.words[0] !== "!";
  let last = index;
  for (; /^(&&|\|&?)$/.test(pieces[last]?.operator ?? ""); last++) {
    if (pieces[last]?.operator === "&&") stops = false;
    else if (last === index && !options.pipefail) return false;
  }
  const next = (offset: number): string => pieces[last + offset]?.words.join(" ") ?? "";
  if (pieces[last]?.operator === "&") return false;
  if (pieces[last]?.operator === "||")
    return [next(1), next(2)].some((text) => /^(\{ )?(exit [1-9$]|false$)/.test(text));
  return stops || last >= pieces.length - 1 || /^exit( \$\?)?$/.test(next(1));
}
