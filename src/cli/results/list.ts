import { usualBacklogs } from "../../backlog/opening/find.ts";
import { recallBacklog } from "../../backlog/opening/last-used.ts";
import { loadOverview, type Overview } from "../../feature/overview.ts";
import { type FeatureOption, knownFeatures, openFeature } from "../../feature/select.ts";
import { runHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { DEFAULT_FEATURE } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { describeProgress } from "../../views/summary.ts";
import { renderTable } from "../../views/table.ts";
import { print, printJson } from "../output.ts";

interface Listed {
  name: string;
  running: boolean;
  overview?: Overview;
  /** Why its backlog cannot be read. */
  fault?: string;
}

export async function list(options: FeatureOption & { json?: boolean }): Promise<void> {
  const repository = await openFeature(options);
  const hasDefault =
    usualBacklogs(repository.root).length > 0 || recallBacklog({ ...repository, feature: DEFAULT_FEATURE });
  const names = options.feature
    ? [options.feature]
    : knownFeatures(repository).filter((name) => name !== DEFAULT_FEATURE || hasDefault);
  const features = await Promise.all(names.map((feature) => describe({ ...repository, feature })));
  if (options.json) return printJson({ features: features.map(asJson) });
  if (features.length === 0) return print("There is no feature yet. `arc init` writes a starter backlog.");
  const rows = features.map(({ name, running, overview, fault = "" }) => [
    name,
    overview ? branchOf(overview) : "",
    running ? "running" : overview?.killedIn ? "killed" : "",
    overview ? describeProgress(overview) : (fault.split("\n")[0] ?? ""),
  ]);
  print(renderTable(["Feature", "Branch", "Run", "Progress"], rows));
  if (features.length > 1 && names.includes(repository.feature))
    print(`\nWithout --feature, a command means ${repository.feature}.`);
}

async function describe(repository: Repository): Promise<Listed> {
  const listed = { name: repository.feature, running: runHolder(repository) !== undefined };
  try {
    return { ...listed, overview: await loadOverview(repository) };
  } catch (error) {
    if (!(error instanceof ArcError)) throw error;
    return { ...listed, fault: error.message };
  }
}

function asJson({ name, running, overview, fault }: Listed): object {
  return {
    name,
    branch: overview ? branchOf(overview) : null,
    running,
    stories: overview?.stories.length,
    passed: overview?.stories.filter(({ state }) => state === "passed").length,
    error: fault,
  };
}

function branchOf({ branch, backlog }: Overview): string {
  return branch ?? backlog.branchName;
}
