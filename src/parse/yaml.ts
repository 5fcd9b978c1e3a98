import {
  Composer,
  type CST,
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  visit,
  type YAMLError,
} from "yaml";
import type { ArcError } from "../text/errors.ts";
import { MAX_BYTES, MAX_DEPTH, tooDeep } from "./input-limits.ts";
import type { Data, DataPath, Source, Span } from "./source.ts";

type SpellingRule = (key: string, spelling: string) => boolean;

const MAX_ALIASES = 1000;
const START = { offset: 0, length: 1 };
const QUOTE_IT = 'Check the indentation, and put quotes around text that holds ": " or starts with a symbol.';
const PLAIN_SPACES =
  "The file holds no-break spaces, as text copied from a web page does. Replace them with plain ones.";
const REMEDIES: Partial<Record<YAMLError["code"], string>> = {
  DUPLICATE_KEY: "Keep one of the two.",
  TAB_AS_INDENT: "Indent with spaces.",
};

/** One YAML document. Where `keepsSpelling` says so, a number such as 1.10 or 007 stays text. */
export function readYaml(source: Source, keepsSpelling: SpellingRule = () => false): Data {
  const composed = new Composer({ merge: true, logLevel: "silent" }).compose(tokensWithinLimits(source), true);
  const documents = [...composed];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) {
    const span = { offset: error.pos[0], length: error.pos[1] - error.pos[0] };
    throw source.error(
      span,
      `This is not valid YAML: ${error.message}.`,
      REMEDIES[error.code] ?? (source.text.includes("\u00a0") ? PLAIN_SPACES : QUOTE_IT),
    );
  }
  const [document, second] = documents.filter(
    ({ contents }) => contents && !(isScalar(contents) && contents.value === null),
  );
  if (second) throw source.error(spanOf(second, []), "A second YAML document starts here.", "Keep one in a file.");
  if (!document) return { value: null, notices: [], spanOf: () => START };
  prepare(source, document, keepsSpelling);
  const value: unknown = document.toJS({ maxAliasCount: -1 });
  checkExpansion(source, value);
  return { value, notices: [], spanOf: (path, part) => spanOf(document, path, part) };
}

// Composing is recursive, so the depth is checked while the flat tokens go by.
function* tokensWithinLimits(source: Source): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(source, parser.offset);
  }
  yield* parser.end();
}

function prepare(source: Source, document: Document, keepsSpelling: SpellingRule): void {
  const anchors = new Set<string>();
  let aliases = 0;
  visit(document, {
    Alias(_key, alias) {
      if (++aliases > MAX_ALIASES) throw pastAliasLimit(source, rangeOf(alias));
      if (anchors.has(alias.source)) return;
      throw source.error(
        rangeOf(alias),
        `YAML reads *${alias.source} as an alias, and no anchor has that name.`,
        "Put quotes around it.",
      );
    },
    Value(_key, node) {
      if (node.anchor) anchors.add(node.anchor);
    },
    Pair(_key, { key, value }) {
      for (const item of isSeq(value) ? value.items : [value]) {
        if (!isScalar(key) || !isScalar(item) || typeof item.value !== "number") continue;
        const spelling = item.source ?? "";
        if (spelling !== String(item.value) && keepsSpelling(String(key.value), spelling)) item.value = spelling;
      }
    },
  });
}

// Aliases share their values, so a small file can stand for an endless or an enormous one.
function checkExpansion(source: Source, root: unknown): void {
  let size = 0;
  const measure = (value: unknown, depth: number): void => {
    size += typeof value === "string" ? value.length + 1 : 8;
    if (size > MAX_BYTES + source.text.length * 8) throw pastAliasLimit(source, START);
    if (typeof value !== "object" || value === null) return;
    if (depth > MAX_DEPTH) throw tooDeep(source, 0);
    for (const item of Object.values(value)) measure(item, depth + 1);
  };
  measure(root, 1);
}

function pastAliasLimit(source: Source, span: Span): ArcError {
  const problem = `The YAML aliases are past the limit: ${MAX_ALIASES} of them, and ${MAX_BYTES / 2 ** 20} MB when written out.`;
  return source.error(span, problem, "Use fewer aliases.");
}

function spanOf(document: Document, path: DataPath, part?: "key"): Span {
  let node: unknown = document.contents;
  for (const [index, step] of path.entries()) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))
      : undefined;
    if (pair && part === "key" && index === path.length - 1) return rangeOf(pair.key);
    const next: unknown = isSeq(node) ? node.items[Number(step)] : (pair?.value ?? pair?.key);
    if (!next) break;
    node = next;
  }
  return rangeOf(node);
}

function rangeOf(node: unknown): Span {
  return isNode(node) && node.range ? { offset: node.range[0], length: node.range[1] - node.range[0] } : START;
}
