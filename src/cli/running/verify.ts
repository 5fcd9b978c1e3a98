import { randomUUID } from "node:crypto";
import { openBacklog } from "../../backlog/open.ts";
import { loadConfig } from "../../config/load.ts";
import { openRepository } from "../../git/repository.ts";
import { EventBus } from "../../journal/bus.ts";
import { describeFailures } from "../../run/review/baseline.ts";
import { recheckCriteria } from "../../run/review/regressions.ts";
import { onInterrupt } from "../../run/start/control.ts";
import { findGates, findStory } from "../../run/start/preflight.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { count, oneLine } from "../../text/format.ts";
import { type Check, type CheckResult, commandText, runCheck } from "../../verify/check.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print, printDiagnostic } from "../output.ts";

/** Checks the files as they are. It takes no lock and writes no journal, so it suits CI. */
export async function verify(ids: readonly string[]): Promise<void> {
  const repository = await openRepository();
  const { root } = repository;
  const config = loadConfig(root);
  const { path, document } = await openBacklog(repository);
  const { stories, branchName } = document.backlog;
  const chosen =
    ids.length > 0 ? ids.map((id) => findStory(stories, id, path)) : stories.filter(({ passes }) => passes);
  const open = chosen.find(({ passes }) => !passes);
  if (open)
    throw new ArcError(
      `${open.id} has not passed, so there is nothing to verify. \`arc accept\` checks your own work on a story.`,
    );
  const gates = (await findGates(repository, config, path)) ?? {};

  writeExcludes(repository);
  const controller = new AbortController();
  onInterrupt(({ exitCode }) => controller.abort(new ArcError("Interrupted.", exitCode)));
  const site = {
    bus: new EventBus(randomUUID(), branchName),
    signal: controller.signal,
    cwd: root,
    logRoot: root,
    timeoutMs: config.timeouts.gate,
  };
  const results = new Map<string, CheckResult>();
  const runOnce = async (check: Check): Promise<CheckResult> => {
    const known = results.get(commandText(check.command));
    if (known) return known;
    const first = await runCheck(check, site);
    let result = first;
    for (let retry = 0; retry < config.gateRetries && !result.passed && Object.hasOwn(gates, check.name); retry++)
      result = await runCheck(check, site);
    if (result.passed && !first.passed)
      printDiagnostic(`warning: ${check.name} is flaky: it failed, then passed. See ${first.log}`);
    results.set(commandText(check.command), result);
    return result;
  };

  for (const [name, command] of Object.entries(gates))
    print(`${mark(await runOnce({ name, command }))} gate ${name}: ${oneLine(command)}`);
  const rechecks = await recheckCriteria(chosen, gates, root, runOnce);
  for (const { story, criterion, result } of rechecks) print(`${mark(result)} ${story.id}: ${oneLine(criterion)}`);
  const failed = [...results.values()].filter(({ passed }) => !passed);
  if (failed.length > 0) print(`\n${describeFailures(failed)}`);
  print(
    `\n${count(results.size, "command")} for ${count(chosen.length, "passed story", "passed stories")}: ${failed.length > 0 ? `${failed.length} failed` : "none failed"}. Judged criteria are not checked again.`,
  );
  process.exitCode = failed.length > 0 ? EXIT.failed : EXIT.ok;
}

function mark({ passed }: CheckResult): string {
  return passed ? "ok    " : "FAILED";
}
