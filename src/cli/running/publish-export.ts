import { checkExportName, exportBranch, usualExportName } from "../../feature/export/export-branch.ts";
import { findExportSource, type SourceRequest } from "../../feature/export/source.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import type { Repository } from "../../git/repository.ts";
import type { Report } from "../../views/report/report.ts";
import { describeExport, nothingToExport } from "../results/export.ts";

/** The branch that `--pr` is to publish in place of the feature's, if any. A bad one is refused before the run spends anything. */
export async function chooseExport(
  repository: Repository,
  request: SourceRequest,
  asked: string | false | undefined,
): Promise<string | undefined> {
  if (asked === false) return undefined;
  const { opened, branch } = await peekAtFeature(repository, request);
  const names = { feature: opened.document.backlog.branchName, branch: branch.name, base: request.base };
  const name = asked ?? usualExportName(repository, names);
  if (name !== undefined) await checkExportName(repository.git, name, names);
  return name;
}

/** Writes the export, and gives the report with the commits that the pull request will have. Undefined when it would have none. */
export async function exportForPullRequest(
  repository: Repository,
  request: SourceRequest,
  name: string,
  report: Report,
  say: (text: string) => void,
): Promise<Report | undefined> {
  const source = await findExportSource(repository, request);
  await checkExportName(repository.git, name, source);
  const exported = await exportBranch(repository, source, name);
  say(exported ? describeExport(source, name, exported) : nothingToExport(source));
  if (!exported) return undefined;
  const stories = report.stories.map((story) => ({
    ...story,
    commit: story.commit && (exported.ids.get(story.commit) ?? story.commit),
  }));
  return { ...report, stories };
}
