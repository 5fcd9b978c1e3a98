import { randomUUID } from "node:crypto";
import { findStory } from "../../backlog/model.ts";
import { openBacklog } from "../../backlog/opening/open.ts";
import { loadConfig } from "../../config/load.ts";
import { refuseUnlessHere } from "../../feature/beside/branch-copy.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { EventBus } from "../../journal/bus.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { findGates } from "../../run/start/preflight.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { count, oneLine } from "../../text/format.ts";
import { type CheckResult, commandText, describeFailures } from "../../verify/checks/check.ts";
import { CheckoutChecker } from "../../verify/checks/checkout-checker.ts";
import { failedTests, ranNoTest } from "../../verify/checks/failures.ts";
import { readKnownFailures } from "../../verify/checks/known-failures.ts";
import { CheckPolicy } from "../../verify/checks/policy.ts";
import { recheckCriteria } from "../../verify/checks/recheck.ts";
import { createDiagnosticView } from "../../views/plain-view.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print } from "../output.ts";

/** Checks the files as they are. It takes no lock and writes no journal, so it suits CI. */
export async function verify(ids: readonly string[], options: FeatureOption): Promise<void> {
  const repository = await openFeature(options);
  await refuseUnlessHere(repository, "verify");
  const { root } = repository;
  const config = loadConfig(root);
  const opened = await openBacklog(repository);
  const { path, document } = opened;
  const { stories, branchName } = document.backlog;
  const chosen =
    ids.length > 0 ? ids.map((id) => findStory(stories, id, path)) : stories.filter(({ passes }) => passes);
  const open = chosen.find(({ passes }) => !passes);
  if (open)
    throw new ArcError(
      `${open.id} has not passed, so there is nothing to verify. \`arc accept\` checks your own work on a story.`,
    );
  const gates = (await findGates(repository, config, path)) ?? {};

  const controller = new AbortController();
  const { signal } = controller;
  using _interrupts = onInterrupt((reason) => controller.abort(reason));
  const bus = new EventBus(randomUUID(), branchName);
  bus.listen(createDiagnosticView(["check_started", "check_finished"]));
  writeExcludes(repository);
  using checker = new CheckoutChecker(repository, { bus, config, signal, logRoot: root });
  const gateResults: CheckResult[] = [];
  const policy = new CheckPolicy({ ...config, gates }, [], root, readKnownFailures(root, opened));
  for (const gate of policy.gateChecks()) {
    const result = await checker.run(gate);
    gateResults.push(result);
    print(`${mark(result)} gate ${gate.name}: ${oneLine(commandText(gate.command))}${caveatOf(result)}`);
  }
  const rechecks = await recheckCriteria(checker, chosen, gates, root, gateResults);
  for (const { story, criterion, result } of rechecks)
    print(`${mark(result)} ${story.id}: ${oneLine(criterion)}${caveatOf(result)}`);
  for (const note of checker.notes) bus.warn(note);
  const results = new Set([...gateResults, ...rechecks.map(({ result }) => result)]);
  const failed = [...results].filter(({ passed }) => !passed);
  if (failed.length > 0) print(`\n${describeFailures(failed)}`);
  print(
    `\n${count(results.size, "command")} for ${count(chosen.length, "passed story")}: ${failed.length > 0 ? `${failed.length} failed` : "none failed"}. Judged criteria are not checked again.`,
  );
  process.exitCode = failed.length > 0 ? EXIT.failed : EXIT.ok;
}

function caveatOf({ passed, isGreen, tests }: CheckResult): string {
  if (passed && !isGreen) return ` (but for ${count(failedTests(tests).length, "known failure")})`;
  return passed && ranNoTest(tests) ? " (it ran no test)" : "";
}

function mark({ passed }: CheckResult): string {
  return passed ? "ok    " : "FAILED";
}
