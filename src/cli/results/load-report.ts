import fs from "node:fs";
import path from "node:path";
import type { Backlog } from "../../backlog/model.ts";
import { loadConfig } from "../../config/load.ts";
import { readDecisions } from "../../context/decisions.ts";
import { regenerateDecisionLog } from "../../feature/decision-log.ts";
import { loadOverview } from "../../feature/overview.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { readMetrics } from "../../journal/metrics.ts";
import { readText, repositoryPath } from "../../os/files.ts";
import { parseSpec } from "../../spec/markdown/parse.ts";
import type { Spec } from "../../spec/model.ts";
import { traceRequirements } from "../../spec/requirement-trace.ts";
import type { Report } from "../../views/report/report.ts";
import { Timeline } from "../../views/report/timeline.ts";

/** Gathers what git and the journal say of a feature. Writes nothing. */
export async function loadReport(repository: Repository, file?: string, branch?: string): Promise<Report> {
  const { root } = repository;
  const overview = await loadOverview(repository, file, branch);
  const { backlog } = overview;
  const journal = journalPath(repository);
  return {
    ...overview,
    decisions: readDecisions((await regenerateDecisionLog(repository, overview)).markdown),
    requirements: traceRequirements(backlog.stories, specOf(backlog, root)),
    metrics: readMetrics(journal, backlog.branchName),
    timeline: Timeline.read(journal, backlog.branchName),
    rotateAt: loadConfig(root).session.rotateAt,
  };
}

/** The spec that `arc plan` noted in the backlog. One outside the repository is not quoted, since a report is shared. */
function specOf({ extra: { spec } }: Backlog, root: string): Spec | undefined {
  if (typeof spec !== "string" || !/\.(md|markdown)$/i.test(spec)) return undefined;
  const file = path.resolve(root, spec);
  if (!fs.existsSync(file) || repositoryPath(root, fs.realpathSync(file)).startsWith("../")) return undefined;
  return parseSpec(readText(file) ?? "");
}
