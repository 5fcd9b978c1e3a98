import path from "node:path";
import { pathMatcher } from "../text/globs.ts";
import { type AbsenceClaim, readAbsenceClaims } from "./absence-claims.ts";
import type { CitationScope } from "./citations.ts";

const LOOKS_LIKE_PATTERN = /\\[.(bdsw]|\.\*|[^\s|]\|[^\s|]/;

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
  const claims = readAbsenceClaims(evidence);
  const files =
    claims.length > 0 ? await scope.git.list("ls-tree", "-rz", "--name-only", "--full-tree", scope.tree) : [];
  for (const claim of claims) {
    const place = path.relative(scope.root, path.resolve(scope.root, claim.place)).replaceAll("\\", "/") || ".";
    const worded = `${claim.kind}: ${claim.text ? `"${claim.text}" in ` : ""}${place}`;
    const fault = await faultOf(claim, place, files, scope);
    if (fault) wrong.push(`${worded}, but ${fault}`);
    else shown.push(worded);
  }
  return { shown, wrong };
}

async function faultOf(
  claim: AbsenceClaim,
  place: string,
  files: readonly string[],
  scope: CitationScope,
): Promise<string | undefined> {
  if (place.startsWith("..") || scope.isOwnFile(place)) return "that is none of the project's files";
  // `*.js` means those of every folder.
  const isWithin = pathMatcher([place === "." ? "**" : place.replace(/^\*(?=[^*/]*$)/, "**/*")]);
  const isThere = files.some(isWithin);
  const changed = scope.changes.files.find((file) => isWithin(file.path) || isWithin(file.oldPath));
  if (claim.kind === "absent" && !claim.text) {
    if (isThere) return "it is there";
    return changed || claim.place.startsWith("./") ? undefined : otherMeaning(place, files, scope);
  }
  if (!isThere && !changed) return "there is no such path";
  if (claim.kind === "unchanged") return changed && `the change touches ${changed.path}`;
  return holderOf(claim.text ?? "", isWithin, scope);
}

/** Any word is absent as a path from the root, so what else the judge may have meant must be absent too. */
async function otherMeaning(name: string, files: readonly string[], scope: CitationScope): Promise<string | undefined> {
  if (!/[./]/.test(name)) return "that names no file";
  const namesake = files.find((file) => `${file}/`.includes(`/${name}/`) && !scope.isOwnFile(file));
  if (namesake) return `${namesake} is there`;
  const holder = await holderOf(name, () => true, scope);
  return holder && `${holder} as a text. For a file of that name, write ./${name}`;
}

/** Says which file has the text. One that looks like a regular expression must be absent as that too. */
async function holderOf(
  text: string,
  isWithin: (file: string) => boolean,
  { git, tree, isOwnFile }: CitationScope,
): Promise<string | undefined> {
  const search = (syntax: string): Promise<string | undefined> =>
    git.ask("grep", "-lz", syntax, "--no-color", "-e", text, tree);
  // Git fails on a text that is no valid expression.
  const matching = LOOKS_LIKE_PATTERN.test(text) ? await search("-E").catch(() => undefined) : undefined;
  const file = [await search("-F"), matching]
    .flatMap((found) => found?.split("\0").filter(Boolean) ?? [])
    .map((name) => name.slice(tree.length + 1))
    .find((each) => isWithin(each) && !isOwnFile(each));
  return file && `${file} has it`;
}
