import { notePublished } from "../../feature/export/published.ts";
import { isSettled } from "../../feature/states.ts";
import type { Repository } from "../../git/repository.ts";
import { checkPullRequestSetup, publishPullRequest } from "../../github/pull-request.ts";
import { runRounds } from "../../run/rounds.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { renderMarkdown } from "../../views/report/markdown.ts";
import { print, printDiagnostic } from "../output.ts";
import { loadReport } from "../results/load-report.ts";
import { chooseExport, exportForPullRequest } from "./publish-export.ts";
import { type DisplayOptions, runShown } from "./show-run.ts";

/** `arc run --pr`. A run that a limit stopped is published too; one that was interrupted or refused is not. */
export async function runToPullRequest(
  repository: Repository,
  request: RunRequest,
  display: DisplayOptions & { export?: string | false },
): Promise<ExitCode> {
  await checkPullRequestSetup(repository, request.branch);
  const exportTo = await chooseExport(repository, request, display.export);
  const say = display.json ? printDiagnostic : print;
  let branch: string | undefined;
  let wasStopped = false;
  const publish = async (endedWell: boolean): Promise<void> => {
    if (branch === undefined) return;
    const own = await loadReport(repository, undefined, branch);
    const report = exportTo
      ? await exportForPullRequest(repository, { branch, base: request.base }, exportTo, own, say)
      : own;
    if (!report) return;
    const text = { description: report.backlog.description, report: renderMarkdown(report) };
    // `--story` and `arc stop` end well with work still to do.
    const clean = endedWell && !wasStopped && report.stories.every(isSettled);
    const head = { branch: exportTo ?? branch, isExport: exportTo !== undefined };
    notePublished(repository, report.backlog.branchName, exportTo);
    const url = await publishPullRequest(repository, { ...head, base: request.base, clean, ...text });
    say(`Pull request: ${url}`);
  };
  const code = await runShown(repository, request, display, (run) => {
    branch = run.branch.name;
    return runRounds(run, request).finally(() => {
      wasStopped = run.orders.isStopping;
    });
  }).catch(async (error: unknown) => {
    if (error instanceof ArcError && error.exitCode === EXIT.limit) {
      await publish(false).catch((fault: unknown) => printDiagnostic(`error: ${messageOf(fault)}`));
    }
    throw error;
  });
  await publish(code === EXIT.ok);
  return code;
}
