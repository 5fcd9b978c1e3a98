import fs from "node:fs";
import path from "node:path";
import { openRepository, type Repository } from "../../git/repository.ts";
import { writeAtomically } from "../../os/files.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { renderMarkdown } from "../../views/report/markdown.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print } from "../output.ts";
import { loadReport } from "./load-report.ts";

export async function report(
  file: string | undefined,
  options: { output?: string; markdown?: boolean },
): Promise<void> {
  const repository = await openRepository();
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
  return path.join(repository.root, PATHS.logs, "report.html");
}
