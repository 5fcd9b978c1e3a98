import path from "node:path";
import { readText } from "../../os/files.ts";
import { languageOf } from "../guards/code/source.ts";

/** Names, letter by letter, so that a line is searched for all of them at once. */
interface NameTree {
  /** The files whose name ends here. */
  files: string[];
  next: Map<string, NameTree>;
}

const IMPORT = /\b(import|require|from|mod|extends)\b.*/g;
// An import may spell a sign in a name otherwise than the file does.
const ANY_SIGN = ".";

/** For each of `files`, those of `candidates` that name it in an import. It reads a candidate once. */
export function importersOf(
  files: readonly string[],
  candidates: readonly string[],
  root: string,
): Map<string, string[]> {
  const names = treeOfNames(files);
  const languages = new Map(files.map((file) => [file, languageOf(file)]));
  const wanted = new Set(languages.values());
  const importers = new Map(files.map((file): [string, string[]] => [file, []]));
  for (const candidate of candidates) {
    const language = languageOf(candidate);
    if (!wanted.has(language)) continue;
    for (const file of namedIn(readText(path.join(root, candidate)) ?? "", names))
      if (languages.get(file) === language) importers.get(file)?.push(candidate);
  }
  return importers;
}

function treeOfNames(files: readonly string[]): NameTree {
  const top: NameTree = { files: [], next: new Map() };
  for (const file of files) {
    let tree = top;
    for (const letter of path.posix.parse(file).name.replace(/\W/g, ANY_SIGN)) {
      const branch = tree.next.get(letter) ?? { files: [], next: new Map() };
      tree.next.set(letter, branch);
      tree = branch;
    }
    tree.files.push(file);
  }
  return top;
}

function namedIn(text: string, names: NameTree): Set<string> {
  const found = new Set<NameTree>();
  for (const [line, keyword = ""] of text.matchAll(IMPORT)) {
    const edges = new Set([...line.matchAll(/\b/g)].map(({ index }) => index));
    const follow = (tree: NameTree | undefined, position: number): void => {
      if (!tree) return;
      if (tree.files.length > 0 && edges.has(position)) found.add(tree);
      const letter = line[position];
      if (letter === undefined) return;
      follow(tree.next.get(ANY_SIGN), position + 1);
      if (letter !== ANY_SIGN) follow(tree.next.get(letter), position + 1);
    };
    for (const edge of edges) if (edge >= keyword.length) follow(names, edge);
  }
  return new Set([...found].flatMap(({ files }) => files));
}
