import { type Language, languageOf } from "./source.ts";

interface Style {
  /** Matches the documentation of an item, and names the item. */
  doc: RegExp;
  /** The parts of it that a runner takes for tests. */
  examples: RegExp;
}

const STYLES: Partial<Record<Language, Style>> = {
  rust: {
    doc: /(?:^[ \t]*\/\/\/.*\r?\n)+(?=(?:[ \t]*#.*\r?\n)*.*?\b(?:fn|struct|enum|trait|type|mod|macro_rules!) (?<item>\w+))|(?:^\/\/!.*\r?\n)+/gm,
    examples: /```[\s\S]*?```/g,
  },
  python: {
    doc: /"""(?<=(?:\b(?:def|class) (?<item>\w+)(?:\([^"]{0,500}?\))?[^:\n]*:\s*|^\s*r?)""")[\s\S]*?"""/g,
    examples: />>>.*(\r?\n.*\S.*)*/g,
  },
};

/** A file with the documented examples of another version of it, for the items that have documentation in both. */
export function withDocTestsOf(path: string, code: string, other: string): string {
  const language = languageOf(path);
  const style = language && STYLES[language];
  if (!style || other.search(style.examples) === -1) return code;
  const [own, theirs] = [[...code.matchAll(style.doc)], [...other.matchAll(style.doc)]];
  const examplesIn = (doc: string): string => String(doc.match(style.examples) ?? "");
  return own.reduceRight((result, doc) => {
    const isNamesake = ({ groups }: RegExpExecArray): boolean => groups?.item === doc.groups?.item;
    const [namesakes, candidates] = [own.filter(isNamesake), theirs.filter(isNamesake)];
    // Methods of several types share names, and can be told apart only by their order.
    const [wanted = ""] = (namesakes.length === candidates.length && candidates[namesakes.indexOf(doc)]) || [];
    if (["", examplesIn(doc[0])].includes(examplesIn(wanted))) return result;
    return result.slice(0, doc.index) + wanted + result.slice(doc.index + doc[0].length);
  }, code);
}
