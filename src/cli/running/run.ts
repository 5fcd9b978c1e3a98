import { type Budget, type Config, durationSchema } from "../../config/schema.ts";
import { openRepository, type Repository } from "../../git/repository.ts";
import { runRounds } from "../../run/rounds.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError, type ExitCode } from "../../text/errors.ts";
import { print, printDiagnostic, printJson } from "../output.ts";
import { type DisplayOptions, runShown } from "./show-run.ts";

interface RunOptions extends DisplayOptions {
  agent?: string;
  model?: string;
  branch?: string;
  base?: string;
  tag?: string;
  story?: string[];
  review?: boolean;
  dryRun?: boolean;
  pr?: boolean;
  baseline?: Config["baseline"];
  maxTokens?: number;
  maxCost?: number;
  maxTime?: string;
  parallel?: number;
  queue?: string;
}

const QUEUE_SLOTS = 4;

export async function run(command: "run" | "review", file: string | undefined, options: RunOptions): Promise<void> {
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
  };
  const repository = await openRepository();
  if (options.dryRun) return showPlan(repository, request, options);
  const start = async (asked: RunRequest): Promise<ExitCode> =>
    options.pr
      ? (await import("./run-to-pull-request.ts")).runToPullRequest(repository, asked, options)
      : runShown(repository, asked, options, (run) => runRounds(run, asked));
  process.exitCode =
    queue === undefined
      ? await start(request)
      : await (await import("./run-on-queue.ts")).runOnQueue(queue, repository, request, start);
}

async function showPlan(repository: Repository, request: RunRequest, { json }: DisplayOptions): Promise<void> {
  const [{ planRun }, { renderPlan }] = await Promise.all([
    import("../../run/schedule/dry-run.ts"),
    import("../../views/plan.ts"),
  ]);
  const plan = await planRun(repository, request);
  for (const warning of plan.warnings) printDiagnostic(`warning: ${warning}`);
  if (json) printJson(plan);
  else print(renderPlan(plan));
}

function budgetOf({ maxTokens, maxCost, maxTime }: RunOptions): Budget {
  const time = durationSchema.safeParse(maxTime).data;
  if (maxTime !== undefined && !time)
    throw new ArcError(`--max-time ${maxTime} is not a duration. Give one with its unit, such as 90m or 8h.`);
  return { ...(maxTokens && { tokens: maxTokens }), ...(maxCost && { usd: maxCost }), ...(time && { time }) };
}
