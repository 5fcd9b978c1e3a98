import os from "node:os";
import { mainAgent } from "../../agents/locate.ts";
import { resolveAgentOrStandIn } from "../../agents/registry.ts";
import { escalate, type Route, routeStory } from "../../agents/routing.ts";
import { windowOf } from "../../agents/session.ts";
import type { Story } from "../../backlog/model.ts";
import type { Gates } from "../../config/schema.ts";
import { renderFeatureContext } from "../../context/feature-context.ts";
import { loadTemplates } from "../../context/templates.ts";
import { countTokens } from "../../context/tokens.ts";
import { compareCheckout } from "../../feature/beside/branch-copy.ts";
import { loadFeatureConfig } from "../../feature/beside/config.ts";
import { Feature } from "../../feature/feature.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import { orderWarnings, StoryStates } from "../../feature/states.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import type { Estimate } from "../../journal/spend-history.ts";
import { detectSetup } from "../../project/detect.ts";
import { sessionPrompt, storyPrompt } from "../../story/prompt.ts";
import { shortList } from "../../text/format.ts";
import { type Check, commandText } from "../../verify/checks/check.ts";
import { planCriteria } from "../../verify/criteria.ts";
import { checksOf } from "../../verify/criterion-checks.ts";
import { BY_BRANCH_NAME, checkBranchChoice } from "../../workspace/branch.ts";
import { planWorktree } from "../start/own-worktree.ts";
import { obstacles, preflight, type RunRequest } from "../start/preflight.ts";
import { estimateTime, type TimeEstimate } from "./time-estimate.ts";

export interface PlannedStory {
  id: string;
  title: string;
  /** From 1. The stories of a wave run together. */
  wave: number;
  model: string;
  /** How the model was chosen. */
  routing: string;
  lastAttemptModel: string;
  /** In a new session. */
  promptTokens: number;
  commands: string[];
  estimate?: Estimate;
}

export interface Plan {
  project: string;
  branch: { name: string; why: string };
  agent: string;
  /** Undefined until a story brings some. */
  gates: Gates | undefined;
  /** The names of those with `when: end`. */
  endGates: string[];
  parallel: number;
  cores: number;
  passed: number;
  stories: PlannedStory[];
  /** Open stories that this run would not reach. */
  notRun: string[];
  /** How many passed stories the estimates rest on. */
  samples: number;
  /** Absent when there is no story to run. */
  time?: TimeEstimate;
  /** What the import of another tool's backlog read, and what it left out. */
  account?: string[];
  warnings: string[];
}

/** What a run would do. Changes nothing, and runs nothing. */
export async function planRun(repository: Repository, request: RunRequest): Promise<Plan> {
  const { root } = repository;
  const worktree = await planWorktree(repository, request);
  const { opened, branch, copy } = await peekAtFeature(repository, {
    ...request,
    branch: worktree?.branch ?? request.branch,
  });
  const config = await loadFeatureConfig(repository, copy);
  const edited = copy && (await compareCheckout(repository, copy.note)).edited;
  await checkBranchChoice(repository.git, branch);
  const { gates, pool } = await preflight(repository, request, config, opened, resolveAgentOrStandIn);
  const hasAgent = request.agent ?? mainAgent(config, root);
  const { backlog } = opened.document;
  const feature = new Feature(root, opened.path, opened.document);
  feature.featureContext = renderFeatureContext(backlog, feature.featureContext || undefined);
  const history = new History(journalPath(repository), feature.name);
  const context = { config, history, feature, templates: loadTemplates(root) };
  const parallel = request.parallel ?? 1;
  const others = worktree ? [] : await obstacles(repository, opened, request);
  const warnings = [
    ...opened.document.warnings,
    ...(hasAgent ? [] : [`No agent is installed, so a run would stop. The models shown are ${pool.first.name}'s.`]),
    ...(backlog.draft ? [`${opened.path} is a draft: a run waits for \`arc approve\`.`] : []),
    ...(others.length > 0 ? [`A run would stop at your uncommitted changes: ${shortList(others)}.`] : []),
    ...(edited ? [`This is the plan of ${branch.name}. A run would first take your edits to ${edited} along.`] : []),
    ...orderWarnings(backlog.stories, parallel),
  ];

  const agent = pool.first;
  const modelFor = (route: Route): string => pool.modelFor(agent, route, (notice) => warnings.push(notice));
  const sharedTokens = new Map<number, number>();
  const stories: PlannedStory[] = [];
  const endGates = Object.keys(gates ?? {}).filter((name) => config.gateOptions[name]?.when === "end");
  const { waves, leavesNone } = wavesOf(backlog.stories, history, request);
  const done = backlog.stories.filter(({ passes }) => passes);
  const checks = new Map(
    [...done, ...waves.flat()].map((story) => [story, criterionChecks(story, gates ?? {}, endGates, root)]),
  );
  for (const [index, wave] of waves.entries()) {
    for (const story of wave) {
      const route = routeStory(story, { model: request.model, preferredModel: config.routing.preferredModel });
      const model = modelFor(route);
      const window = windowOf(agent, model, config.session);
      const shared =
        sharedTokens.get(window) ?? (await countTokens((await sessionPrompt(context, story, window)).text));
      sharedTokens.set(window, shared);
      stories.push({
        id: story.id,
        title: story.title,
        wave: index + 1,
        model,
        routing:
          route.fixed?.model === model
            ? `${route.fixed.by} overrides ${route.tier} (${agent.models[route.tier]})`
            : route.tier,
        lastAttemptModel: config.attempts > 1 ? modelFor(escalate(route)) : model,
        promptTokens:
          shared + (await countTokens(storyPrompt(context, story, { gates: gates ?? {} }, { hasEdits: false }))),
        commands: commandsOf(checks.get(story)),
        estimate: history.spend.estimate(story.complexity),
      });
    }
  }
  const planned = new Set(stories.map(({ id }) => id));
  const notRun = backlog.stories.filter(({ id, passes }) => !passes && !planned.has(id)).map(({ id }) => id);
  const endGatesOf = (story: Story): string[] =>
    endGates.filter((gate) => checks.get(story)?.some(({ name }) => name === gate));
  const ownCommands = commandsOf([...checks.values()].flat().filter(({ name }) => gates?.[name] === undefined));
  const workload = {
    waves: waves.map((wave) => wave.map(endGatesOf)),
    slots: parallel,
    gates,
    endGates,
    setup: config.setup ?? detectSetup(root),
    hasJudge: config.verify.judge,
    finalChecks: leavesNone
      ? { isClean: config.verify.cleanCheckout, criterionCommands: ownCommands.length }
      : undefined,
  };
  return {
    project: backlog.project,
    branch: { name: branch.name, why: worktree && !copy && !request.branch ? BY_BRANCH_NAME : branch.why },
    agent: agent.name,
    gates,
    endGates,
    parallel,
    cores: os.availableParallelism(),
    passed: done.length,
    stories,
    notRun,
    samples: history.spend.samples,
    time: waves.length > 0 ? estimateTime(workload, history.time) : undefined,
    account: opened.account,
    warnings,
  };
}

/** What runs for a story's criteria. A sentence never runs an end gate early, but a criterion's own `verify` does. */
function criterionChecks(story: Story, gates: Gates, endGates: readonly string[], root: string): Check[] {
  return planCriteria(story, gates, root).flatMap((plan) =>
    checksOf(plan, gates).filter(({ name }) => plan.isVerify || !endGates.includes(name)),
  );
}

function commandsOf(checks: readonly Check[] = []): string[] {
  return [...new Set(checks.map(({ command }) => commandText(command)))];
}

// As if every story took the same time, and passed.
function wavesOf(
  stories: readonly Story[],
  history: History,
  { parallel = 1, stories: only }: RunRequest,
): { waves: Story[][]; leavesNone: boolean } {
  const states = new StoryStates(stories, history, { parallel: parallel > 1, only: only && new Set(only) });
  const waves: Story[][] = [];
  for (;;) {
    const wave: Story[] = [];
    for (let story = states.next(); story; story = wave.length < parallel ? states.next(wave) : undefined) {
      states.update(story.id, "running");
      wave.push(story);
    }
    if (wave.length === 0) return { waves, leavesNone: states.unsettled().length === 0 };
    for (const { id } of wave) states.update(id, "passed");
    waves.push(wave);
  }
}
