import path from "node:path";
import { recallBacklog } from "../../backlog/last-used.ts";
import { defaultFile } from "../../backlog/open.ts";
import { findRepository } from "../../git/repository.ts";
import { type FileKind, lintFile } from "../../spec/lint-file.ts";
import { EXIT } from "../../text/errors.ts";
import { print, printDiagnostic, printJson } from "../output.ts";
import { printFindings, tally } from "./lint-findings.ts";

export interface LintOptions {
  json?: boolean;
  strict?: boolean;
  as?: FileKind;
}

export async function lint(given: string | undefined, options: LintOptions): Promise<void> {
  const file = given ?? path.relative(process.cwd(), await currentBacklog());
  const { kind, findings, unchecked } = await lintFile(file, options.as);
  if (options.json) {
    printJson({ file, kind, findings: findings.map((finding) => ({ ...finding, story: finding.story ?? null })) });
  } else {
    printFindings(file, findings, print);
    print(`${file} (a ${kind}): ${tally(findings)}.`);
  }
  if (unchecked) printDiagnostic(unchecked);
  if (findings.some(({ severity }) => options.strict || severity === "error")) process.exitCode = EXIT.failed;
}

async function currentBacklog(): Promise<string> {
  const repository = await findRepository();
  return defaultFile(repository?.root ?? process.cwd(), repository && recallBacklog(repository));
}
