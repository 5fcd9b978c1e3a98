import { randomUUID } from "node:crypto";
import type { OpenedBacklog } from "../backlog/opening/open.ts";
import type { Gates } from "../config/schema.ts";
import { readManual } from "../context/manual.ts";
import { isOwnFile } from "../feature/feature.ts";
import { checkoutHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { EventBus } from "../journal/bus.ts";
import { journalPath } from "../journal/file.ts";
import { readJournal } from "../journal/read.ts";
import { TimeHistory } from "../journal/time-history.ts";
import { PATHS } from "../os/layout.ts";
import { detectSetup } from "../project/detect.ts";
import { Folder } from "../project/folder.ts";
import { findGates } from "../run/start/preflight.ts";
import { count } from "../text/format.ts";
import { type CheckResult, describeResult } from "../verify/checks/check.ts";
import { CheckoutChecker } from "../verify/checks/checkout-checker.ts";
import { failedTests, HOW_TO_GET_RESULTS, ranNoTest } from "../verify/checks/failures.ts";
import { readKnownFailures } from "../verify/checks/known-failures.ts";
import { CheckPolicy } from "../verify/checks/policy.ts";
import { ignoreAdvice, protectedFilesBlamed } from "../verify/checks/protected-files.ts";
import { gapsOf } from "../verify/coverage/gaps.ts";
import { compareWithCi } from "../verify/coverage/left-out.ts";
import { isTestGate } from "../verify/evidence/other-trees.ts";
import type { Site } from "./agents.ts";
import { attempt, type Finding, finding } from "./finding.ts";
import { slowGateAdvice } from "./slow-gate.ts";
import { timeOfStory } from "./story-time.ts";

/** Yields each gate's finding as soon as it has run, since a test suite may take minutes. */
export async function* examineGates(
  repository: Repository,
  site: Site,
  opened: OpenedBacklog | undefined,
  mayRun: boolean,
): AsyncGenerator<Finding> {
  const found = await attempt("gates", async () => ({
    gates: await findGates(repository, site.config, opened?.path ?? PATHS.backlog),
  }));
  if ("check" in found) return yield found;
  if (!found.gates)
    return yield finding("gates", "ok", "There is no code yet; they are detected once a story adds some");
  const gates = Object.entries(found.gates);
  if (gates.length === 0) yield warning("`gates: {}` turns them off, so no build or test checks a story");
  // What a gate writes would end up in the story that is being worked on.
  const isBusy = checkoutHolder(repository) !== undefined;
  const known = await attempt("gates", () => ({
    list: opened && readKnownFailures(site.root, opened),
  }));
  if ("check" in known) return yield known;
  const policy = new CheckPolicy({ ...site.config, gates: found.gates }, [], site.root, known.list);
  if (mayRun && !isBusy) yield* runGates(repository, site, policy, opened);
  else
    for (const [name, command] of gates)
      yield warning(`${name} (\`${command}\`) was not run${isBusy ? ", since ARC is at work here" : ""}`);
  if (gates.length > 0) yield* examineCoverage(site, found.gates);
}

async function* examineCoverage({ root, config }: Site, gates: Gates): AsyncGenerator<Finding> {
  const project = new Folder(root);
  yield* (await gapsOf(project, gates, config.gateOptions)).map(warning);
  const ci = await compareWithCi(project, gates);
  if (ci) yield finding("gates", ci.needsAttention ? "warning" : "ok", ci.text);
}

async function* runGates(
  repository: Repository,
  site: Site,
  policy: CheckPolicy,
  opened: OpenedBacklog | undefined,
): AsyncGenerator<Finding> {
  const own = { backlog: opened?.document.backlog, backlogPath: opened?.path, manual: readManual(site.root) };
  using checker = new CheckoutChecker(repository, { ...site, bus: new EventBus(randomUUID(), "doctor") });
  const results: CheckResult[] = [];
  for (const gate of policy.gateChecks()) {
    const result = await checker.run(gate);
    results.push(result);
    yield findingOf(result, site, (file) => isOwnFile(file, own));
  }
  yield* checker.notes.map(warning);
  const history = new TimeHistory();
  readJournal(journalPath(repository), (event) => history.add(event));
  const project = { gates: policy.gates, options: site.config.gateOptions, results };
  const advice = slowGateAdvice(project, timeOfStory(results, history.story));
  if (advice) yield warning(advice);
}

function warning(message: string): Finding {
  return finding("gates", "warning", message);
}

function findingOfPass(result: CheckResult): Finding {
  const { check, tests, isGreen } = result;
  const passes = `${check.name} (\`${check.command}\`) passes`;
  if (ranNoTest(tests)) return warning(`${passes}, but it ran no test`);
  if (!tests && isTestGate(result))
    return warning(`${passes}, but gives no per-test results, so only its exit code counts.\n${HOW_TO_GET_RESULTS}`);
  const known = isGreen ? "" : `, of which ${failedTests(tests).length} are known to fail`;
  return {
    check: "gates",
    state: "ok",
    message: tests ? `${passes}, with results for ${count(tests.length, "test")}${known}` : passes,
  };
}

function findingOf(result: CheckResult, { root, config }: Site, isOwn: (file: string) => boolean): Finding {
  const { passed, output, tests, missing } = result;
  if (passed) return findingOfPass(result);
  const blamed = protectedFilesBlamed(result, { isOwnFile: isOwn, never: config.paths.never, isBeforeWork: true });
  const failure = [describeResult(result), output.replace(/^(?=.)/gm, "| ")];
  if (blamed.length > 0) return finding("gates", "error", [...failure, ignoreAdvice(blamed)].join("\n"));
  const setup = config.setup ?? detectSetup(root);
  const lines = [
    ...failure,
    setup && `If dependencies are missing, run \`${setup}\`.`,
    missing
      ? `Install ${missing}, or change the gate in ${PATHS.config}.`
      : "Make it pass, or let `arc run --baseline fix` begin with that.",
    failedTests(tests).length > 0 && "`arc run --baseline known` tolerates these tests, and no others.",
  ];
  return finding("gates", config.baseline === "stop" ? "error" : "warning", lines.filter(Boolean).join("\n"));
}
