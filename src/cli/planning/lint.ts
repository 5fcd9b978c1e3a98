import path from "node:path";
import { recallBacklog } from "../../backlog/opening/last-used.ts";
import { defaultFile } from "../../backlog/opening/open.ts";
import { type FeatureOption, selectFeature } from "../../feature/select.ts";
import { findRepository } from "../../git/repository.ts";
import { DEFAULT_FEATURE } from "../../os/layout.ts";
import { type FileKind, lintFile } from "../../spec/lint-file.ts";
import { EXIT } from "../../text/errors.ts";
import { print, printDiagnostic, printJson } from "../output.ts";
import { printFindings, tally } from "./lint-findings.ts";

export interface LintOptions extends FeatureOption {
  json?: boolean;
  strict?: boolean;
  as?: FileKind;
}

export async function lint(given: string | undefined, options: LintOptions): Promise<void> {
  const file = given ?? path.relative(process.cwd(), await currentBacklog(options));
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

async function currentBacklog({ feature }: FeatureOption): Promise<string> {
  const found = await findRepository();
  if (!found) return defaultFile({ root: process.cwd(), feature: feature ?? DEFAULT_FEATURE }, undefined);
  const repository = selectFeature(found, feature);
  return defaultFile(repository, recallBacklog(repository));
}
