import fs from "node:fs";
import path from "node:path";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import type { Repository } from "../../git/repository.ts";
import { writeAtomically } from "../../os/files.ts";
import { DEFAULT_FEATURE, PATHS } from "../../os/layout.ts";
import { openFile } from "../../os/open-file.ts";
import { ArcError } from "../../text/errors.ts";
import { renderMarkdown } from "../../views/report/markdown.ts";
import type { Report } from "../../views/report/report.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print, printDiagnostic } from "../output.ts";
import { loadReport } from "./load-report.ts";

export async function report(
  file: string | undefined,
  options: FeatureOption & { output?: string; markdown?: boolean; open?: boolean },
): Promise<void> {
  if (options.open && options.output === "-") throw new ArcError("--open needs a file to open, so leave out `-o -`.");
  const repository = await openFeature(options, file);
  const loaded = await loadReport(repository, file);
  const text = options.markdown ? renderMarkdown(loaded) : await pageOf(repository, loaded);
  const target = options.output ?? (options.markdown ? "-" : ignoredPath(repository));
  if (target === "-") return print(text);
  const existing = fs.statSync(target, { throwIfNoEntry: false });
  if (existing?.isDirectory() || /[\\/]$|^$/.test(target)) {
    throw new ArcError(`"${target}" is not a file's name. Give -o one, such as ${path.join(target, "report.html")}.`);
  }
  // A device or a pipe must be written to, not replaced.
  if (existing && !existing.isFile()) return fs.writeFileSync(target, `${text}\n`);
  writeAtomically(target, `${text}\n`);
  print(`Wrote ${path.resolve(target)}`);
  const fault = options.open && (await openFile(path.resolve(target)));
  if (fault) printDiagnostic(`warning: The page was not opened, since ${fault}. Open the file in a browser yourself.`);
}

/** Only the page needs the diffs and the charting library. */
async function pageOf({ git }: Repository, loaded: Report): Promise<string> {
  const { readCode } = await import("../../views/report/code/code.ts");
  const [code, { renderPage }] = await Promise.all([readCode(git, loaded), import("../../views/report/page/page.ts")]);
  return renderPage(loaded, code, new Date());
}

/** Git does not ignore ARC's logs yet in a clone where nothing has run. */
function ignoredPath(repository: Repository): string {
  writeExcludes(repository);
  const { root, feature } = repository;
  return path.join(root, PATHS.logs, feature === DEFAULT_FEATURE ? "report.html" : `report-${feature}.html`);
}
