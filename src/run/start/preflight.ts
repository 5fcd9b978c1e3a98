import fs from "node:fs";
import path from "node:path";
import { AgentPool } from "../../agents/pool.ts";
import { checkCostIsMeasurable } from "../../agents/prices.ts";
import type { resolveAgent } from "../../agents/registry.ts";
import { candidateModels, routeStory } from "../../agents/routing.ts";
import { findStory, isOpen, type Story } from "../../backlog/model.ts";
import { namedFeatures } from "../../backlog/opening/find.ts";
import type { OpenedBacklog } from "../../backlog/opening/open.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import type { Budget, Config, Gates } from "../../config/schema.ts";
import { checkSyntax } from "../../context/templates.ts";
import type { CheckoutUse } from "../../feature/in-flight.ts";
import { uncommitted } from "../../feature/own-files.ts";
import { checkoutOf, type Repository } from "../../git/repository.ts";
import type { StorySpend } from "../../journal/history.ts";
import { DEFAULT_FEATURE, featurePaths, PATHS } from "../../os/layout.ts";
import { detectGates, hasCode } from "../../project/detect.ts";
import { ArcError, orUndefined } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";

/** What the user asked for on the command line. */
export interface RunRequest {
  command: "run" | "review" | "accept" | "approve" | "revert" | "sync" | "follow";
  file?: string;
  tag?: string;
  agent?: string;
  model?: string;
  branch?: string;
  base?: string;
  stories?: readonly string[];
  review?: boolean;
  baseline?: Config["baseline"];
  budget?: Budget;
  /** What earlier runs of the same command have used of it. */
  spent?: StorySpend;
  parallel?: number;
  /** Whether to work in a worktree of ARC's own. Without a word, the config and the last run decide. */
  worktree?: boolean;
  /** Stay while a story waits for a person. */
  wait?: boolean;
  /** With `--queue`, makes the slots whose agents are on other machines. */
  remotePool?(run: Run, size: number): Promise<SlotPool>;
  /** The user's uncommitted changes are the work to check. */
  keepsUserEdits?: boolean;
}

export interface Preflight {
  opened: OpenedBacklog;
  config: Config;
  pool: AgentPool;
  agentName: string;
  /** Undefined in a project that has no code yet. */
  gates: Gates | undefined;
  budget: Budget;
}

/** Refuses all that can be known to be wrong before anything is spent. Changes nothing. */
export async function preflight(
  repository: Repository,
  request: RunRequest,
  config: Config,
  opened: OpenedBacklog,
  resolve?: typeof resolveAgent,
): Promise<Preflight> {
  const pool = new AgentPool(config, checkoutOf(repository).root, request.agent, resolve);
  const { stories } = opened.document.backlog;
  checkSyntax(config.commit.message, `commit.message in ${PATHS.config}`);
  checkAskedStories(request.stories ?? [], stories, opened.path);
  await checkBase(repository, request.base);
  refuseSharedName(repository, opened);

  const budget = { ...config.budget.run, ...request.budget };
  const onlyDelegates = request.remotePool !== undefined && request.review === false;
  const needsJudge = config.verify.judge && request.command !== "revert";
  const needsAgent =
    (request.command === "run" && !onlyDelegates) ||
    ["review", "sync", "follow"].includes(request.command) ||
    needsJudge;
  if (needsAgent) checkAgents(pool, config, request, budget, stories.filter(isOpen));
  return {
    opened,
    config,
    pool,
    budget,
    agentName: needsAgent ? pool.first.name : "no agent",
    gates: await findGates(repository, config, opened.path),
  };
}

export async function checkBase({ git }: Repository, base: string | undefined): Promise<void> {
  if (base === undefined || (await git.resolve(base))) return;
  throw new ArcError(
    `--base ${base} is not a branch or a commit of this repository. \`git branch --all\` lists the branches.`,
  );
}

/** The journal and the commits know a feature by its `branchName`, so two with the same would take each other's answers and work. */
function refuseSharedName(repository: Repository, { path: file, document }: OpenedBacklog): void {
  const { root } = checkoutOf(repository);
  const { branchName } = document.backlog;
  const others = [DEFAULT_FEATURE, ...namedFeatures(root)].filter((name) => name !== repository.feature);
  const twin = others
    .map((name) => featurePaths(name).backlog)
    .find(
      (other) =>
        orUndefined(() => parseBacklog(fs.readFileSync(path.join(root, other)), other))?.backlog.branchName ===
        branchName,
    );
  if (twin)
    throw new ArcError(`${file} and ${twin} both have the branchName ${branchName}. Give each feature its own.`);
}

export function checkoutUseOf({ keepsUserEdits, parallel = 1, remotePool }: RunRequest): CheckoutUse {
  if (keepsUserEdits) return "accepted";
  return parallel > 1 || remotePool ? "shared" : "story";
}

/** The user's uncommitted files that stop a run. Beside slots, no story can take an untracked one for its own. */
export async function obstacles(repository: Repository, opened: OpenedBacklog, request: RunRequest): Promise<string[]> {
  const { others, untracked } = await uncommitted(repository, opened);
  return checkoutUseOf(request) === "shared" ? others.filter((file) => !untracked.has(file)) : others;
}

/** The configured gates, else the detected ones. */
export async function findGates(
  { root, git }: Repository,
  config: Config,
  backlogPath: string,
): Promise<Gates | undefined> {
  const gates = config.gates ?? detectGates(root);
  if (config.gates || Object.keys(gates).length > 0) return gates;
  if (!hasCode((await git.list("ls-files", "-z")).filter((file) => file !== backlogPath))) return undefined;
  throw new ArcError(
    `This repository has code, but ARC found no way to build or test it, so it could prove nothing. Add your commands to ${PATHS.config}:\n\n` +
      "gates:\n  build: make\n  test: ./run-tests.sh\n\nTo run without any, write `gates: {}` there.",
  );
}

function checkAskedStories(ids: readonly string[], stories: readonly Story[], backlogPath: string): void {
  for (const id of ids) {
    const { passes, skipped, dependsOn } = findStory(stories, id, backlogPath);
    if (skipped && !passes)
      throw new ArcError(`${id} is skipped. \`arc skip --undo ${shellWord(id)}\` brings it back.`);
    const missing = dependsOn.filter((other) => !ids.includes(other) && !findStory(stories, other, backlogPath).passes);
    if (!passes && missing.length > 0)
      throw new ArcError(`${id} depends on ${missing.join(", ")}, which must pass first. Run that too.`);
  }
}

function checkAgents(
  pool: AgentPool,
  config: Config,
  request: RunRequest,
  budget: Budget,
  open: readonly Story[],
): void {
  const agents = new Set([
    ...pool.agentsFor("implement"),
    ...(request.review === false ? [] : pool.agentsFor("review")),
  ]);
  if ([budget, config.budget.story, ...open.map((story) => story.budget)].every(({ usd }) => usd === undefined)) return;
  const routes = open.map((story) =>
    routeStory(story, { model: request.model, preferredModel: config.routing.preferredModel }),
  );
  for (const agent of agents) {
    const routed = routes.flatMap((route) => candidateModels(route, agent, agent === pool.first).slice(0, 1));
    checkCostIsMeasurable(agent, [...routed, agent.models.standard, agent.models.strong], config.prices);
  }
}
