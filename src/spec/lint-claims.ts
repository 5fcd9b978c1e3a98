import { existsSync } from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import { suggest } from "../text/suggest.ts";
import { type Claim, claimsOf } from "./claims.ts";
import type { Finding } from "./finding.ts";
import type { Spec } from "./model.ts";

/** The files and symbols that the spec says exist, and that the repository does not have. */
export async function lintClaims(spec: Spec, repository: Repository, specFolder: string): Promise<Finding[]> {
  const claims = firstOfEach(claimsOf(spec));
  if (claims.length === 0) return [];
  const files = await repository.git.list("ls-files", "-z", "--cached", "--others", "--exclude-standard");
  const findings: Finding[] = [];
  for (const { file, symbol, line } of claims) {
    const matches = file ? files.filter((each) => `/${each}/`.includes(`/${file}/`)) : [];
    const onDisk = file && [repository.root, specFolder].some((folder) => existsSync(path.join(folder, file)));
    if (file && matches.length === 0 && !onDisk) {
      findings.push(missing("missing-file", line, `${file} is not in the repository.`, nearest(file, files)));
    } else if (symbol && !(await isInCode(repository, symbol, matches))) {
      findings.push(missing("missing-symbol", line, `${symbol} is nowhere in ${file ?? "the code"}.`));
    }
  }
  return findings;
}

function firstOfEach(claims: Claim[]): Claim[] {
  return [...new Map(claims.toReversed().map((claim) => [`${claim.file} ${claim.symbol}`, claim])).values()].reverse();
}

/** Prose does not count: the spec itself, and any backlog made from it, hold the name. */
async function isInCode({ git }: Repository, symbol: string, files: string[]): Promise<boolean> {
  const places = files.length > 0 ? files.slice(0, 100).map((file) => `:(literal)${file}`) : ["."];
  const search = ["grep", "--quiet", "--untracked", "-I", "--word-regexp", "--fixed-strings", "-e", symbol];
  return (await git.ask(...search, "--", ...places, ":!*.md", ":!*.markdown", ":!.arc")) !== undefined;
}

function nearest(file: string, files: string[]): string | undefined {
  return suggest(file, files, 2) ?? files.find((each) => path.posix.basename(each) === path.posix.basename(file));
}

function missing(rule: string, line: number, message: string, meant?: string): Finding {
  const suggestion = meant
    ? `Did you mean ${meant}?`
    : 'Correct the name, or call it "new" if it is still to be written.';
  return { rule, severity: "warning", line, message, suggestion };
}
