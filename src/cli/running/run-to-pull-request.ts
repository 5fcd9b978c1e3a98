import type { Repository } from "../../git/repository.ts";
import { checkPullRequestSetup, publishPullRequest } from "../../github/pull-request.ts";
import { runRounds } from "../../run/rounds.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { print, printDiagnostic } from "../output.ts";
import { type DisplayOptions, runShown } from "./show-run.ts";

/** `arc run --pr`. A run that a limit stopped is published too; one that was interrupted or refused is not. */
export async function runToPullRequest(
  repository: Repository,
  request: RunRequest,
  display: DisplayOptions,
): Promise<ExitCode> {
  await checkPullRequestSetup(repository, request.branch);
  let branch: string | undefined;
  const publish = async (clean: boolean): Promise<void> => {
    if (branch === undefined) return;
    const url = await publishPullRequest(repository, { branch, base: request.base, clean });
    (display.json ? printDiagnostic : print)(`Pull request: ${url}`);
  };
  const code = await runShown(repository, request, display, (run) => {
    branch = run.branch;
    return runRounds(run, request);
  }).catch(async (error: unknown) => {
    if (error instanceof ArcError && error.exitCode === EXIT.limit) {
      await publish(false).catch((fault: unknown) => printDiagnostic(`error: ${messageOf(fault)}`));
    }
    throw error;
  });
  await publish(code === EXIT.ok);
  return code;
}
