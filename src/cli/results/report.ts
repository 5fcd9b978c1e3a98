import fs from "node:fs";
import path from "node:path";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import type { Repository } from "../../git/repository.ts";
import { writeAtomically } from "../../os/files.ts";
import { DEFAULT_FEATURE, PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { renderMarkdown } from "../../views/report/markdown.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print } from "../output.ts";
import { loadReport } from "./load-report.ts";

export async function report(
  file: string | undefined,
  options: FeatureOption & { output?: string; markdown?: boolean },
): Promise<void> {
  const repository = await openFeature(options, file);
  const loaded = await loadReport(repository, file);
  // Only the page needs the charting library.
  const text = options.markdown
    ? renderMarkdown(loaded)
    : (await import("../../views/report/page.ts")).renderPage(loaded);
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
}

/** Git does not ignore ARC's logs yet in a clone where nothing has run. */
function ignoredPath(repository: Repository): string {
  writeExcludes(repository);
  const { root, feature } = repository;
  return path.join(root, PATHS.logs, feature === DEFAULT_FEATURE ? "report.html" : `report-${feature}.html`);
}
