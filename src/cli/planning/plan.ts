import path from "node:path";
import { rememberBacklog } from "../../backlog/opening/last-used.ts";
import { loadConfig } from "../../config/load.ts";
import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import type { Repository } from "../../git/repository.ts";
import { readStatus, uncommittedPaths } from "../../git/status.ts";
import { repositoryPath, writeAtomically } from "../../os/files.ts";
import { DEFAULT_FEATURE, featurePaths, logFolder } from "../../os/layout.ts";
import { writeBeside } from "../../os/write-beside.ts";
import { detectGates } from "../../project/detect.ts";
import { withPlanner } from "../../run/planning.ts";
import { lintSpecIn } from "../../spec/lint-file.ts";
import { type Brief, errorsOf, type Plan } from "../../spec/plan/assess.ts";
import { checkBranchName, checkReplaceable, freeBranchName, readExisting } from "../../spec/plan/destination.ts";
import { proposePlans } from "../../spec/plan/planner.ts";
import { sharedCommandWarnings } from "../../spec/plan/shared-commands.ts";
import { nameOfSpec, readSpec } from "../../spec/read.ts";
import { slugOf } from "../../spec/slug.ts";
import { ArcError, EXIT, messageOf } from "../../text/errors.ts";
import { count, oneLine, shellWord } from "../../text/format.ts";
import { createDiagnosticView } from "../../views/plain-view.ts";
import { suggest } from "../../views/suggest.ts";
import { print, printDiagnostic } from "../output.ts";
import { printFindings } from "./lint-findings.ts";
import { renderPlan } from "./plan-summary.ts";

export interface PlanOptions extends FeatureOption {
  branch?: string;
  force?: boolean;
  agent?: string;
  model?: string;
}

export async function plan(file: string, { branch, force, agent, model, feature }: PlanOptions): Promise<void> {
  // A new plan never goes to a named feature unasked.
  const repository = await openFeature({ feature: feature ?? DEFAULT_FEATURE });
  const { root, git } = repository;
  const spec = readSpec(file);
  const onBranch = (await readBranchCopy(repository))?.opened.document;
  const { gates = detectGates(root), attempts } = loadConfig(root);
  if (!force) await checkReplaceable(repository, onBranch);
  const branchName = await (branch === undefined
    ? freeBranchName(git, nameOfSpec(spec, file))
    : checkBranchName(git, branch));
  const brief: Brief = {
    spec,
    specPath: repositoryPath(root, path.resolve(file)),
    project: path.basename(root),
    branchName,
  };
  const specFindings = await lintSpecIn(repository, spec, path.dirname(path.resolve(file)));
  printFindings(file, specFindings);
  printDiagnostic(`Planning ${branchName}. Edits made in the repository until it ends are set aside.`);

  let best: Plan | undefined;
  try {
    const request = { feature: branchName, command: "plan", agent, model };
    await withPlanner(repository, request, createDiagnosticView(["run_started"]), async (ask) => {
      for await (best of proposePlans({ root, brief, specFindings, gates, attempts, ask, onRepair: announceRepair }));
      if (!best || errorsOf(best).length > 0) throw unusable(best, attempts, branchName);
    });
    if (!force) await checkReplaceable(repository, onBranch);
  } catch (error) {
    throw best ? keep(repository, branchName, best, error) : error;
  }
  if (best) await save(repository, brief, best, sharedCommandWarnings(best.stories, gates, root));
}

function announceRepair(faults: string[]): void {
  printDiagnostic(
    `Sending ${count(faults.length, "fault")} back for repair:${faults.map((fault) => `\n  ${oneLine(fault, 160)}`).join("")}`,
  );
}

function unusable(best: Plan | undefined, attempts: number, feature: string): ArcError {
  const calls = count(attempts, "call");
  const errors = best && errorsOf(best).map(({ message }) => `\n  ${message}`);
  const problem = errors
    ? `After ${calls} the plan still has errors:${errors.join("")}`
    : `The agent gave no plan in ${calls}. Its replies are in ${logFolder(feature)}/. Try again, or with another --model.`;
  return new ArcError(problem, EXIT.failed);
}

/** The plan was paid for, so it outlives whatever went wrong. */
function keep({ root, feature }: Repository, branchName: string, { json }: Plan, cause: unknown): ArcError {
  const kept = writeBeside(root, `${logFolder(branchName)}/plan.json`, json);
  return new ArcError(
    `${messageOf(cause)}\nThe best plan so far is kept in ${kept}. Plan again, or mend it and copy it to ${featurePaths(feature).backlog}.`,
    cause instanceof ArcError ? cause.exitCode : EXIT.badInput,
  );
}

async function save(
  repository: Repository,
  { branchName, specPath }: Brief,
  made: Plan,
  warnings: string[],
): Promise<void> {
  const { root, git, feature } = repository;
  const paths = featurePaths(feature);
  const old = await readExisting(repository);
  const archived =
    old && writeBeside(root, `${paths.archive}/aes-${slugOf(old.feature ?? "") || "unnamed"}.json`, old.bytes);
  writeAtomically(path.join(root, paths.backlog), made.json);
  rememberBacklog(repository, { path: paths.backlog });

  printFindings(paths.backlog, made.findings);
  for (const warning of warnings) printDiagnostic(`warning: ${warning}`);
  print(`${renderPlan(made)}\n`);
  if (archived) print(`The last backlog is now ${archived}.`);
  print(`Wrote a draft of ${count(made.stories.length, "story")} for ${branchName} to ${paths.backlog}.`);
  const uncommitted = uncommittedPaths(await readStatus(git)).includes(specPath);
  print(
    `Read it, ${uncommitted ? `commit ${shellWord(specPath)}, ` : ""}${suggest("then run `arc approve` and `arc run`.", { name: feature })}`,
  );
}
