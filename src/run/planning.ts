import { askAgent } from "../agents/caller.ts";
import { AgentPool } from "../agents/pool.ts";
import { checkCostIsMeasurable } from "../agents/prices.ts";
import type { Route } from "../agents/routing.ts";
import { loadConfig } from "../config/load.ts";
import { currentBranch, type Repository } from "../git/repository.ts";
import { EXIT } from "../text/errors.ts";
import { createDiagnosticView } from "../views/diagnostic-view.ts";
import { KeptIndex } from "../workspace/kept-index.ts";
import { Workspace } from "../workspace/workspace.ts";
import { refuseOperationInProgress } from "./start/checkout.ts";
import { type Engine, withEngine } from "./start/control.ts";
import { exclusively } from "./start/recover.ts";

export interface PlanningRequest {
  feature: string;
  command: string;
  agent?: string;
  model?: string;
}

/** Lets `work` ask the strong model, read-only and under `budget.plan`. Each question is a new session. */
export function withPlanner<T>(
  repository: Repository,
  request: PlanningRequest,
  work: (ask: (prompt: string) => Promise<string>) => Promise<T>,
): Promise<T> {
  const { feature, command } = request;
  const view = createDiagnosticView(["run_started"]);
  return exclusively(repository, command, view, async () => {
    refuseOperationInProgress(repository);
    const config = loadConfig(repository.root);
    const pool = new AgentPool(config, repository.root, request.agent);
    const limits = config.budget.plan;
    if (limits.usd !== undefined)
      checkCostIsMeasurable(pool.first, [request.model ?? pool.first.models.strong], config.prices);
    const started = { project: feature, branch: feature, agent: pool.first.name, command, parallel: 1 };
    let result: T | undefined;
    await withEngine(
      { repository, config, pool, feature, view, started, budget: { scope: "plan", limits } },
      async (engine) => {
        result = await work((prompt) => askPlanner(engine, prompt, request.model));
        return EXIT.ok;
      },
    );
    return result as T;
  });
}

// The user's files and index are put back as they were, whatever the planner writes.
async function askPlanner(engine: Engine, prompt: string, model: string | undefined): Promise<string> {
  const { repository, bus } = engine;
  const usersIndex = new KeptIndex(repository, "users-index");
  usersIndex.keep();
  const position = { branch: await currentBranch(repository.git), tip: await repository.git.resolve("HEAD") };
  const workspace = await Workspace.open(repository, bus, position, { holdsUsersWork: true });
  const tree = await workspace.capture();
  try {
    const route: Route = { tier: "strong", fixed: model === undefined ? undefined : { model, by: "--model" } };
    return (await askAgent(engine, { role: "plan", route, cwd: repository.root, prompt: async () => prompt })).message;
  } finally {
    await workspace.restore(tree).finally(() => usersIndex.putBack());
  }
}
