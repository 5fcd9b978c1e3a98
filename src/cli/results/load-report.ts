import fs from "node:fs";
import path from "node:path";
import type { Backlog } from "../../backlog/model.ts";
import { loadConfig } from "../../config/load.ts";
import { readDecisions } from "../../context/decisions.ts";
import { featureCommits, readTrailers } from "../../feature/commits/commit-message.ts";
import { regenerateDecisionLog } from "../../feature/decision-log.ts";
import { loadOverview, type Overview } from "../../feature/overview.ts";
import type { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { readMetrics } from "../../journal/metrics.ts";
import { readText, repositoryPath } from "../../os/files.ts";
import { parseSpec } from "../../spec/markdown/parse.ts";
import type { Spec } from "../../spec/model.ts";
import { traceRequirements } from "../../spec/requirement-trace.ts";
import { learnSecrets } from "../../text/secrets.ts";
import type { Report } from "../../views/report/report.ts";
import { Timeline } from "../../views/report/timeline.ts";
import { isUnchecked, unreviewedStories } from "./unchecked.ts";
import { withWaysOn } from "./ways-on.ts";

/** Gathers what git and the journal say of a feature. Writes nothing. */
export async function loadReport(repository: Repository, file?: string, branch?: string): Promise<Report> {
  const { root } = repository;
  const overview = await loadOverview(repository, file, branch);
  const { backlog } = overview;
  const journal = journalPath(repository);
  const timeline = Timeline.read(journal, backlog.branchName);
  const config = loadConfig(root);
  // The code and the output that a report quotes may hold what any agent was given.
  for (const { env } of Object.values(config.agents)) learnSecrets(env);
  return {
    ...(await withWaysOn(repository, overview, file)),
    // A command that publishes or follows a pull request holds the feature after its run has ended.
    isRunning: overview.isRunning && timeline.lastRun !== undefined && timeline.ending === undefined,
    commits: await commitsByStory(repository.git, overview),
    isUnchecked: await isUnchecked(repository, overview, timeline, config),
    unreviewed: await unreviewedStories(repository, overview, timeline),
    decisions: readDecisions((await regenerateDecisionLog(repository, overview)).markdown),
    requirements: traceRequirements(backlog.stories, specOf(backlog, root)),
    metrics: readMetrics(journal, backlog.branchName),
    timeline,
    rotateAt: config.session.rotateAt,
  };
}

async function commitsByStory(git: Git, { tip, backlog }: Overview): Promise<Report["commits"]> {
  const commits = new Map<string, string[]>();
  for (const { commit, message } of (await featureCommits(git, tip, backlog.branchName)).reverse()) {
    const [built, reverted] = [readTrailers(message, "Arc-Story"), readTrailers(message, "Arc-Revert")];
    if (built) commits.set(built.storyId, [...(commits.get(built.storyId) ?? []), commit]);
    if (reverted) commits.set(reverted.storyId, []);
  }
  return commits;
}

/** The spec that `arc plan` noted in the backlog. One outside the repository is not quoted, since a report is shared. */
function specOf({ extra: { spec } }: Backlog, root: string): Spec | undefined {
  if (typeof spec !== "string" || !/\.(md|markdown)$/i.test(spec)) return undefined;
  const file = path.resolve(root, spec);
  if (!fs.existsSync(file) || repositoryPath(root, fs.realpathSync(file)).startsWith("../")) return undefined;
  return parseSpec(readText(file) ?? "");
}
