import { type Budget, durationSchema } from "../../config/schema.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import type { Repository } from "../../git/repository.ts";
import { runRounds } from "../../run/rounds.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError } from "../../text/errors.ts";
import { print, printDiagnostic, printJson } from "../output.ts";
import { type DisplayOptions, runShown } from "./show-run.ts";

type PassedOn = Pick<
  RunRequest,
  "agent" | "model" | "branch" | "base" | "tag" | "review" | "baseline" | "parallel" | "worktree" | "wait"
>;

export interface BudgetOptions {
  maxTokens?: number;
  maxCost?: number;
  maxTime?: string;
}

interface RunOptions extends DisplayOptions, BudgetOptions, PassedOn, FeatureOption {
  detach?: boolean;
  export?: string | false;
  story?: string[];
  dryRun?: boolean;
  pr?: boolean;
  follow?: boolean;
  once?: boolean;
  queue?: string;
}

const QUEUE_SLOTS = 4;

export async function run(
  command: "run" | "review" | "follow",
  file: string | undefined,
  options: RunOptions,
): Promise<void> {
  const { agent, model, branch, base, tag, story: stories, review, baseline, queue } = options;
  const request: RunRequest = {
    command,
    file,
    agent,
    model,
    branch,
    base,
    tag,
    stories,
    review,
    baseline,
    parallel: options.parallel ?? (queue === undefined ? undefined : QUEUE_SLOTS),
    budget: budgetOf(options),
    worktree: options.detach || options.worktree,
    wait: options.detach || options.wait,
  };
  if (options.export && !options.pr && command !== "follow")
    throw new ArcError(
      "--export names the branch that --pr publishes. Add --pr, or run `arc export BRANCH` afterwards.",
    );
  if (options.follow && !options.pr)
    throw new ArcError("--follow goes on from --pr. Add that, or use `arc follow` for a pull request that is open.");
  if (options.detach && options.worktree === false)
    throw new ArcError("A detached run always has a worktree of its own. Leave out --detach or --no-worktree.");
  const repository = await openFeature(options, file);
  if (options.dryRun) return showPlan(repository, request, options);
  const starter = options.detach ? await (await import("./detach.ts")).detach(repository, options) : undefined;
  if (options.detach && !starter) return;
  // Nobody reads a detached run's output as it comes, so it is always plain lines.
  const display = starter ? { ...options, json: false, listeners: [starter] } : options;
  // It connects first, so that a wrong URL changes nothing.
  using link =
    queue === undefined
      ? undefined
      : await (await import("../../workers/queue/link.ts")).Link.open(queue, repository.root);
  if (link) {
    const { remotePool } = await import("../../workers/coordinator/remote-pool.ts");
    request.remotePool = (run, size) => remotePool(run, size, link);
  }
  if (command === "follow") {
    process.exitCode = await (await import("./follow.ts")).follow(repository, request, display);
  } else if (options.pr) {
    process.exitCode = await (await import("./run-to-pull-request.ts")).runToPullRequest(repository, request, display);
  } else {
    process.exitCode = await runShown(repository, request, display, (run) => runRounds(run, request));
  }
}

async function showPlan(repository: Repository, request: RunRequest, { json }: DisplayOptions): Promise<void> {
  const [{ planRun }, { renderPlan }] = await Promise.all([
    import("../../run/schedule/dry-run.ts"),
    import("../../views/plan.ts"),
  ]);
  const plan = await planRun(repository, request);
  for (const line of plan.account ?? []) printDiagnostic(line);
  for (const warning of plan.warnings) printDiagnostic(`warning: ${warning}`);
  if (json) printJson(plan);
  else print(renderPlan(plan));
}

export function budgetOf({ maxTokens, maxCost, maxTime }: BudgetOptions): Budget {
  const time = durationSchema.safeParse(maxTime).data;
  if (maxTime !== undefined && !time)
    throw new ArcError(`--max-time ${maxTime} is not a duration. Give one with its unit, such as 90m or 8h.`);
  return { ...(maxTokens && { tokens: maxTokens }), ...(maxCost && { usd: maxCost }), ...(time && { time }) };
}
