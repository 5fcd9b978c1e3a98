import path from "node:path";
import type { CitationScope } from "./citations.ts";

const CLAIM =
  /(?:^|[,;\n])\s*`?(?<kind>absent|unchanged):\s*(?:["“`](?<text>[^\n]+?)["”`] (?:in|from) )?(?:[`"](?<quoted>[^`"\n]+)[`"]|(?<bare>[^\s,;`]+))`?(?=\s*(?:$|[,;\n(–—-]))/gi;

/**
 * Checks a judge's claims that something is not there, which no line could show. Gives those that hold, and what is
 * wrong with the others.
 */
export async function checkAbsences(
  evidence: string,
  scope: CitationScope,
): Promise<{ shown: string[]; wrong: string[] }> {
  const shown: string[] = [];
  const wrong: string[] = [];
  for (const { groups = {} } of evidence.matchAll(CLAIM)) {
    const { kind = "", text, quoted, bare = "" } = groups;
    const place =
      path
        .relative(scope.root, path.resolve(scope.root, quoted ?? bare.replace(/(?<=\w)\.$/, "")))
        .replaceAll("\\", "/") || ".";
    const claim = `${kind.toLowerCase()}: ${text ? `"${text}" in ` : ""}${place}`;
    const fault = await faultOf(kind.toLowerCase() === "absent", place, text, scope);
    if (fault) wrong.push(`${claim}, but ${fault}`);
    else shown.push(claim);
  }
  return { shown, wrong };
}

async function faultOf(
  isAbsent: boolean,
  place: string,
  text: string | undefined,
  { git, tree, changes, isOwnFile }: CitationScope,
): Promise<string | undefined> {
  if (place.startsWith("..") || isOwnFile(place)) return "that is none of the project's files";
  const isThere = place === "." || (await changes.remains(place));
  const isWithin = (file: string): boolean => place === "." || file === place || file.startsWith(`${place}/`);
  const changed = changes.files.find((file) => isWithin(file.path) || isWithin(file.oldPath));
  // Any word would be absent as a path.
  if (isAbsent && !text)
    return isThere ? "it is there" : /[./]/.test(place) || changed ? undefined : "that names no file";
  if (!isThere) return "there is no such path";
  if (isAbsent && text) {
    const found = await git.ask(
      "-c",
      "core.quotePath=false",
      "grep",
      "-lF",
      "--no-color",
      "-e",
      text,
      tree,
      "--",
      ...(place === "." ? [] : [`:(top,literal)${place}`]),
    );
    const files = (found?.split("\n") ?? []).map((line) => line.slice(tree.length + 1));
    const file = files.find((each) => !isOwnFile(each));
    return file && `${file} has it`;
  }
  return changed && `the change touches ${changed.path}`;
}
