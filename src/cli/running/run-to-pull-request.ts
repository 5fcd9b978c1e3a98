import { loadOverview } from "../../feature/overview.ts";
import type { Repository } from "../../git/repository.ts";
import { checkTarget } from "../../github/connect.ts";
import { runRounds } from "../../run/rounds.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { nextStep } from "../../views/summary.ts";
import { print, printDiagnostic } from "../output.ts";
import { followPullRequest, Spending } from "./follow.ts";
import { Publisher, type PublishOptions } from "./publisher.ts";
import { runShown } from "./show-run.ts";

/** `arc run --pr`. A run that a limit stopped is published too; one that was interrupted or refused is not. */
export async function runToPullRequest(
  repository: Repository,
  request: RunRequest,
  options: PublishOptions & { follow?: boolean },
): Promise<ExitCode> {
  await using publisher = await Publisher.open(repository, request, options);
  await checkTarget(publisher.connection, publisher.head, request.base);
  const spending = new Spending();
  const display = { ...options, goesOn: true, listeners: [spending, ...(options.listeners ?? [])] };
  const ran = { hasStarted: false, wasStopped: false };
  const code = await runShown(repository, request, display, (run) => {
    ran.hasStarted = true;
    return runRounds(run, request).finally(() => {
      ran.wasStopped = run.orders.isStopping;
    });
  }).catch(async (error: unknown) => {
    if (ran.hasStarted && error instanceof ArcError && error.exitCode === EXIT.limit)
      await publisher.publish(false).catch((fault: unknown) => printDiagnostic(`error: ${messageOf(fault)}`));
    throw error;
  });
  const endedWell = code === EXIT.ok && !ran.wasStopped;
  const pull = await publisher.publish(endedWell);
  if (options.follow && endedWell && pull?.state === "OPEN")
    return await followPullRequest(publisher, request, options, spending);
  (options.json ? printDiagnostic : print)(
    `Next: ${nextStep(await loadOverview(repository, undefined, publisher.branch))}`,
  );
  return code;
}
