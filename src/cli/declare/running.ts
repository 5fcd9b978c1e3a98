import { type Command, InvalidArgumentError, Option } from "commander";

const AGENT_HELP = "copilot, claude, codex, gemini, opencode, an ACP agent such as qwen, or one from the config";

export function declareRunCommands(program: Command): void {
  withWaitOption(withRunOptions(program.command("run")))
    .alias("resume")
    .description("run the backlog, or go on where it stopped")
    .argument("[file]", "the backlog, in any format that `arc import` reads")
    .option("--model <name>", "build every story with this model")
    .option("--story <ids...>", "run only these stories")
    .option("--tag <name>", "the tag to take from a Task Master file")
    .option("--no-review", "leave out the review")
    .option("--pr", "push the branch, and open or update its pull request with gh")
    .option("--follow", "with --pr, go on as `arc follow` does")
    .option("--export <branch>", "with --pr, publish this branch instead: the commits without ARC's files")
    .option("--no-export", "with --pr, publish the feature's own branch")
    .addOption(queueOption("have `arc worker`s build the stories, through this Redis"))
    .hook("preAction", hideQueue)
    .option("--dry-run", "show the order, models, gates, prompt sizes and estimates, and change nothing")
    .action(async (file, options) => (await import("../running/run.ts")).run("run", file, options));

  withRunOptions(program.command("follow"))
    .description("mend what the pull request's checks and reviewers ask for, until it is merged or closed")
    .option("--once", "deal with what is there now, then end")
    .option("--no-review", "leave out the review of each round")
    .option("--export <branch>", "the pull request is of this export")
    .action(async (options) => (await import("../running/run.ts")).run("follow", undefined, options));

  withWaitOption(withRunOptions(program.command("review")))
    .description("review the branch, and fix what the review finds")
    .action(async (options) => (await import("../running/run.ts")).run("review", undefined, options));

  withBudgetOptions(program.command("sync"))
    .description("merge the base branch into the feature's, if the result passes the checks")
    .option("--base <ref>", "what to merge (default: the default branch)")
    .option("--branch <name>", "the branch to merge it into")
    .option("--agent <name>", AGENT_HELP)
    .option("--verbose", "stream the agent's output")
    .option("--json", "print events on stdout, one a line")
    .action(async (options) => (await import("../running/sync.ts")).sync(options));

  program
    .command("status")
    .description("show each story's state and proof, and what to do next")
    .argument("[file]", "the backlog")
    .option("--json", "print JSON")
    .action(async (file, options) => (await import("../results/status.ts")).status(file, options));

  program
    .command("watch")
    .description("show a run that is going, and end with it; Ctrl-C leaves it alone")
    .action(async (options) => (await import("../running/watch.ts")).watch(options));

  program
    .command("stop")
    .description("end a run after the stories in hand")
    .option("--now", "end it at once, as Ctrl-C does")
    .action(async (options) => (await import("../orders/stop.ts")).stop(options));

  program
    .command("list")
    .description("show the features, each with its branch, its progress and whether it is running")
    .option("--json", "print JSON")
    .action(async (options) => (await import("../results/list.ts")).list(options));

  program
    .command("verify")
    .description("run the gates and the passed stories' commands again; calls no agent")
    .argument("[ids...]", "only these stories")
    .action(async (ids, options) => (await import("../running/verify.ts")).verify(ids, options));

  program
    .command("worker")
    .description("build stories for an `arc run --queue` on another machine")
    .addOption(queueOption("the Redis to take stories from").makeOptionMandatory())
    .hook("preAction", hideQueue)
    .option("--agent <name>", AGENT_HELP)
    .option("--name <name>", "what the run calls this worker (default: its host and process id)")
    .option("--verbose", "stream the agent's output")
    .action(async (options) => (await import("../running/worker.ts")).worker(options));

  declareInterventions(program.commandsGroup("Changing the branch, between runs:"));
}

function declareInterventions(program: Command): void {
  program
    .command("restore")
    .description("bring a story's set-aside work back into the working tree")
    .argument("<id>", "the story")
    .action(async (id, options) => (await import("../manual.ts")).restore(id, options));

  program
    .command("accept")
    .description("check your own work on a story, and land it")
    .argument("<id>", "the story")
    .option("--branch <name>", "the branch to land it on")
    .action(async (id, options) => (await import("../manual.ts")).accept(id, options));

  program
    .command("revert")
    .description("undo a passed story in a further commit, and skip it")
    .argument("<id>", "the story")
    .option("--branch <name>", "the branch to commit on")
    .action(async (id, options) => (await import("../running/revert.ts")).revert(id, options));
}

function withRunOptions(command: Command): Command {
  const baseline = new Option("--baseline <choice>", "what to do when the gates fail before any work");
  return withBudgetOptions(command)
    .option("--agent <name>", AGENT_HELP)
    .option("--branch <name>", "the branch to work on")
    .option("--base <ref>", "review the change since this ref (default: the default branch)")
    .addOption(baseline.choices(["stop", "fix", "defer", "known"]))
    .option("--parallel <count>", "run this many stories at once", parseSlots)
    .option("--worktree", "work in a worktree of ARC's own, and leave your checkout alone")
    .option("--no-worktree", "work in your checkout, whatever the config says")
    .option("--detach", "go on in the background, in such a worktree, and stay for your answers")
    .option("--verbose", "stream the agent's output")
    .option("--json", "print events on stdout, one a line");
}

function withWaitOption(command: Command): Command {
  return command.option("--wait", "stay while a story waits for your answer or approval");
}

function withBudgetOptions(command: Command): Command {
  return command
    .option("--max-tokens <count>", "stop after this many uncached input and output tokens", parseTokens)
    .option("--max-cost <usd>", "stop after this many US dollars", parseDollars)
    .option("--max-time <duration>", "stop after this long, such as 90m");
}

function queueOption(description: string): Option {
  return new Option("--queue <url>", description).env("ARC_QUEUE");
}

// Agents, gates and hooks inherit the environment, and must not be handed the queue's password.
function hideQueue(): void {
  delete process.env.ARC_QUEUE;
}

function parseTokens(text: string): number {
  const [, digits = "", unit = ""] = /^(\d[\d_]*(?:\.\d+(?=[km]))?)([km]?)$/i.exec(text) ?? [];
  const factor = { k: 1e3, m: 1e6 }[unit.toLowerCase()] ?? 1;
  return positive(Number(digits.replaceAll("_", "")) * factor, "a number of tokens, such as 500000 or 2M");
}

function parseDollars(text: string): number {
  return positive(Number(/^\$?(\d*\.?\d+)$/.exec(text)?.[1]), "an amount of dollars, such as 12.50");
}

function parseSlots(text: string): number {
  return positive(Number(/^\d+$/.exec(text)?.[0]), "a whole number, such as 4");
}

function positive(value: number, what: string): number {
  if (value > 0) return value;
  throw new InvalidArgumentError(`Give ${what}.`);
}
