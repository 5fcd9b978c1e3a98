import { AgentCaller } from "../agents/caller.ts";
import { AgentPool } from "../agents/pool.ts";
import { checkCostIsMeasurable } from "../agents/prices.ts";
import type { Route } from "../agents/routing.ts";
import { loadConfig } from "../config/load.ts";
import { currentBranch, defaultBranch, type Repository } from "../git/repository.ts";
import type { Listener } from "../journal/bus.ts";
import { EXIT } from "../text/errors.ts";
import { Workspace } from "../workspace/workspace.ts";
import { refuseOperationInProgress } from "./start/checkout.ts";
import { startRun } from "./start/control.ts";
import { lockAndRecover } from "./start/recover.ts";

export interface PlanningRequest {
  feature: string;
  command: string;
  agent?: string;
  model?: string;
}

/** Lets `work` ask the strong model, read-only and under `budget.plan`. Each question is a new session. */
export async function withPlanner(
  repository: Repository,
  { feature, command, agent, model }: PlanningRequest,
  view: Listener,
  work: (ask: (prompt: string) => Promise<string>) => Promise<void>,
): Promise<void> {
  using _lock = await lockAndRecover(repository, { command, feature: repository.feature }, view);
  await refuseOperationInProgress(repository);
  const config = loadConfig(repository.root);
  const pool = new AgentPool(config, repository.root, agent);
  const limits = config.budget.plan;
  if (limits.usd !== undefined) checkCostIsMeasurable(pool.first, [model ?? pool.first.models.strong], config.prices);
  const defaultRef = (await defaultBranch(repository.git))?.ref;
  const started = { project: feature, branch: feature, agent: pool.first.name, command, parallel: 1 };
  const control = startRun(repository, config, { feature, view, started, budget: { scope: "plan", limits } });
  const agents = new AgentCaller(control, pool, defaultRef);
  const route: Route = { tier: "strong", fixed: model === undefined ? undefined : { model, by: "--model" } };
  // The user's files and index are put back as they were, whatever the planner writes.
  await work(async (prompt) => {
    const position = { branch: await currentBranch(repository.git), tip: await repository.git.resolve("HEAD") };
    const workspace = await Workspace.open(repository, control.bus, position, { holdsUsersWork: true });
    try {
      await workspace.capture();
      return (await agents.ask({ role: "plan", route, workspace, prompt: async () => prompt })).message;
    } finally {
      if (!workspace.isGivenUp) workspace.usersIndex?.putBack();
    }
  }).catch(control.fail);
  await control.complete(EXIT.ok);
}
