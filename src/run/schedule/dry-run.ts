import { installedAgents, resolveAgentOrStandIn } from "../../agents/registry.ts";
import { escalate, type Route, routeStory } from "../../agents/routing.ts";
import { windowOf } from "../../agents/session.ts";
import type { Story } from "../../backlog/model.ts";
import { loadConfig } from "../../config/load.ts";
import type { Gates } from "../../config/schema.ts";
import { renderFeatureContext } from "../../context/feature-context.ts";
import { loadTemplates } from "../../context/templates.ts";
import { countTokens } from "../../context/tokens.ts";
import { Feature } from "../../feature/feature.ts";
import { peekAtFeature } from "../../feature/overview.ts";
import { orderWarnings, StoryStates } from "../../feature/states.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import type { Estimate } from "../../journal/spend-history.ts";
import { sessionPrompt, storyPrompt } from "../../story/prompt.ts";
import { shortList } from "../../text/format.ts";
import { commandText } from "../../verify/checks/check.ts";
import { planCriteria } from "../../verify/criteria.ts";
import { checksOf } from "../../verify/criterion-checks.ts";
import { checkBranchChoice } from "../../workspace/branch.ts";
import { obstacles, preflight, type RunRequest } from "../start/preflight.ts";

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
  parallel: number;
  passed: number;
  stories: PlannedStory[];
  /** Open stories that this run would not reach. */
  notRun: string[];
  /** How many passed stories the estimates rest on. */
  samples: number;
  warnings: string[];
}

/** What a run would do. Changes nothing, and runs nothing. */
export async function planRun(repository: Repository, request: RunRequest): Promise<Plan> {
  const { root } = repository;
  const config = loadConfig(root);
  const { opened, branch } = await peekAtFeature(repository, request);
  await checkBranchChoice(repository.git, branch);
  const { gates, pool } = await preflight(repository, request, config, opened, resolveAgentOrStandIn);
  const hasAgent = request.agent ?? config.agent ?? installedAgents(config, root)[0];
  const { backlog } = opened.document;
  const feature = new Feature(root, opened.path, opened.document);
  feature.featureContext = renderFeatureContext(backlog, feature.featureContext || undefined);
  const history = new History(journalPath(repository), feature.name);
  const context = { config, history, feature, templates: loadTemplates(root) };
  const parallel = request.parallel ?? 1;
  const others = await obstacles(repository, opened, request);
  const warnings = [
    ...opened.document.warnings,
    ...(hasAgent ? [] : [`No agent is installed, so a run would stop. The models shown are ${pool.first.name}'s.`]),
    ...(backlog.draft ? [`${opened.path} is a draft: a run waits for \`arc approve\`.`] : []),
    ...(others.length > 0 ? [`A run would stop at your uncommitted changes: ${shortList(others)}.`] : []),
    ...orderWarnings(backlog.stories, parallel),
  ];

  const agent = pool.first;
  const modelFor = (route: Route): string => pool.modelFor(agent, route, (notice) => warnings.push(notice));
  const sharedTokens = new Map<number, number>();
  const stories: PlannedStory[] = [];
  for (const [index, wave] of wavesOf(backlog.stories, history, request).entries()) {
    for (const story of wave) {
      const route = routeStory(story, { model: request.model, preferredModel: config.routing.preferredModel });
      const model = modelFor(route);
      const window = windowOf(agent, model, config.session);
      const shared =
        sharedTokens.get(window) ?? (await countTokens((await sessionPrompt(context, story, window)).text));
      sharedTokens.set(window, shared);
      const checks = planCriteria(story, gates ?? {}, root).flatMap((plan) => checksOf(plan, gates ?? {}));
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
        commands: [...new Set(checks.map(({ command }) => commandText(command)))],
        estimate: history.spend.estimate(story.complexity),
      });
    }
  }
  const planned = new Set(stories.map(({ id }) => id));
  const open = backlog.stories.filter(({ passes }) => !passes);
  const notRun = open.map(({ id }) => id).filter((id) => !planned.has(id));
  const passed = backlog.stories.length - open.length;
  return {
    project: backlog.project,
    branch: { name: branch.name, why: branch.why },
    agent: agent.name,
    gates,
    parallel,
    passed,
    stories,
    notRun,
    samples: history.spend.samples,
    warnings,
  };
}

// As if every story took the same time, and passed.
function wavesOf(stories: readonly Story[], history: History, { parallel = 1, stories: only }: RunRequest): Story[][] {
  const states = new StoryStates(stories, history, { parallel: parallel > 1, only: only && new Set(only) });
  const waves: Story[][] = [];
  for (;;) {
    const wave: Story[] = [];
    for (let story = states.next(); story; story = wave.length < parallel ? states.next(wave) : undefined) {
      states.update(story.id, "running");
      wave.push(story);
    }
    if (wave.length === 0) return waves;
    for (const { id } of wave) states.update(id, "passed");
    waves.push(wave);
  }
}
