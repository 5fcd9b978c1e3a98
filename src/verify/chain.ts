import path from "node:path/posix";
import { type ParseEntry, parse } from "shell-quote";
import { Folder } from "../project/folder.ts";
import { shellWord } from "../text/format.ts";
import type { ScriptCall } from "./invocation.ts";

/** Where, and with what, a command is started. */
export interface Place {
  /** Relative to the root. */
  folder: string;
  /** Such as `TZ=UTC`, ready for a shell. */
  variables: string[];
}

/** One command of a chain, which can be run again by itself. */
export interface Link extends Place {
  words: string[];
  /** Those of its words that the shell expands. */
  globs: string[];
}

interface Piece {
  tokens: ParseEntry[];
  /** It stands after `||` or `|`, and so means nothing by itself. */
  isDependent: boolean;
}

export const AT_ROOT: Place = { folder: ".", variables: [] };

const SEPARATOR = /^(&&|;|\|\|?)$/;
const EXPANDS = /[$`~]/;
/** After one of these, nobody can tell from the text where a command runs, or with what. */
const CHANGES_SHELL = /^(if|for|while|until|case|\{|\.|source|export|unset|eval|alias|pushd|popd|cd|[(&]|<[<(])$/;

/** Reads commands such as `cd web && a && b`. It leaves out those that need a shell's help, and then is not whole. */
export function readChain(text: string, start: Place): { links: Link[]; isWhole: boolean } {
  const links: Link[] = [];
  const pieces = piecesOf(text);
  let { folder } = start;
  let isWhole = true;
  for (const { tokens, isDependent } of pieces) {
    const words = tokens.map(textOf);
    const globs = tokens.filter(isGlob).map(textOf);
    const operators = tokens.filter(isOperator).map(textOf);
    const isPlain = !isDependent && operators.length === 0 && !words.some((word) => EXPANDS.test(word));
    const [first = "", target = "-"] = words;
    const entered = first === "cd" && isPlain && globs.length === 0 ? inside(folder, target) : undefined;
    const changesShell = words.every(isAssignment) || [first, ...operators].some((word) => CHANGES_SHELL.test(word));
    if (entered) folder = entered;
    else if (changesShell) return { links, isWhole: false };
    else if (isPlain) links.push(linkOf(words, globs, { ...start, folder }));
    else isWhole = false;
  }
  return { links, isWhole };
}

/** The scripts among which a call chooses, and where they run. Undefined when its options may mean more than a folder. */
export function scriptsFor(
  call: ScriptCall,
  from: Place,
  root: string,
): { scripts: Map<string, string>; place: Place } | undefined {
  const options = call.options
    .filter((option) => !/^(-s|--silent|--if-present)$/.test(option))
    .flatMap((option) => option.split("="));
  const [option, target = "."] = options;
  if (options.length > 2 || (option && !/^(--prefix|--dir|--cwd|-C)$/.test(option))) return undefined;
  const folder = inside(from.folder, target);
  const scripts = folder && new Folder(root).child(folder).packageJson()?.scripts;
  return scripts ? { scripts, place: { folder, variables: from.variables } } : undefined;
}

/** Words as they must be typed for a shell to read them as it read the link's own. */
export function typedWords(words: readonly string[], { globs }: Link): string[] {
  return words.map((word) => (globs.includes(word) && /^[\w@%+=:,./*?{}[\]!-]+$/.test(word) ? word : shellWord(word)));
}

function piecesOf(text: string): Piece[] {
  const pieces: Piece[] = [];
  // Variables are left as they are written, and `${` alone would make the parser throw.
  const lines = text.replace(/\$\{+/g, "$").replace(/\\\r?\n/g, " ");
  let piece: Piece = { tokens: [], isDependent: false };
  for (const line of lines.split(/\r?\n/)) {
    for (const token of [...parse(line, (name) => `$${name}`), { op: ";" } as const]) {
      if (typeof token === "object" && "comment" in token) continue;
      if (!isOperator(token) || !SEPARATOR.test(textOf(token))) piece.tokens.push(token);
      else if (piece.tokens.length > 0) {
        pieces.push(piece);
        piece = { tokens: [], isDependent: textOf(token).startsWith("|") };
      }
    }
  }
  return pieces;
}

function linkOf(all: string[], globs: string[], { folder, variables }: Place): Link {
  const words = all.slice(all[0] === "env" || all[0] === "cross-env" ? 1 : 0);
  const assignments = words.splice(
    0,
    words.findIndex((word) => !isAssignment(word)),
  );
  const own = assignments.map((word) => word.replace(/=(.+)/s, (_, value: string) => `=${shellWord(value)}`));
  return { folder, variables: [...variables, ...own], words, globs };
}

function inside(folder: string, target: string): string | undefined {
  const joined = path.join(folder, target, ".").replace(/\/$/, "");
  return /^[/-]/.test(target) || joined.startsWith("..") ? undefined : joined;
}

function isAssignment(word: string): boolean {
  return /^\w+=/.test(word);
}

function isGlob(token: ParseEntry): boolean {
  return typeof token === "object" && "pattern" in token;
}

function isOperator(token: ParseEntry): boolean {
  return typeof token === "object" && !isGlob(token);
}

function textOf(token: ParseEntry): string {
  if (typeof token === "string") return token;
  if ("pattern" in token) return token.pattern;
  return "op" in token ? token.op : token.comment;
}
