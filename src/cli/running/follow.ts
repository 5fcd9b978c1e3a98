import { BudgetTracker } from "../../agents/budget.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import { currentBranch, type Repository } from "../../git/repository.ts";
import { Follower } from "../../github/follow/follower.ts";
import { Obstacle } from "../../github/follow/obstacle.ts";
import { runRound } from "../../github/follow/round.ts";
import type { FollowSite } from "../../github/follow/site.ts";
import { findPullRequest } from "../../github/pull-request.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { journalPath } from "../../journal/file.ts";
import { History, type StorySpend } from "../../journal/history.ts";
import { Tally } from "../../journal/tally.ts";
import { awakeNow } from "../../os/clock.ts";
import type { Run } from "../../run/run.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { syncBranch } from "../../run/sync/sync.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { Publisher, type PublishOptions } from "./publisher.ts";
import { runShown } from "./show-run.ts";

/** How long ARC may still push and answer, once its time is spent. */
const WIND_UP_MS = 120_000;

/** What one command has spent over all its runs, which share its budget. */
export class Spending implements Listener {
  readonly #usage = new Tally();
  readonly #startedAt = awakeNow();

  get spent(): StorySpend {
    return { usage: this.#usage, timeMs: awakeNow() - this.#startedAt };
  }

  onEvent(event: JournalEvent): void {
    if (event.event === "token_usage") this.#usage.addUsage(event);
  }
}

/** `arc follow` */
export async function follow(
  repository: Repository,
  request: RunRequest,
  options: PublishOptions & { once?: boolean },
): Promise<ExitCode> {
  const { branchName } = (await peekAtFeature(repository, request)).opened.document.backlog;
  // A run would take the current branch, which may be one of the user's own by now.
  const branch = request.branch ?? new History(journalPath(repository), branchName).lastRun?.branch;
  await using publisher = await Publisher.open(repository, { ...request, branch }, options);
  return await followPullRequest(publisher, request, options);
}

export async function followPullRequest(
  publisher: Publisher,
  request: RunRequest,
  options: PublishOptions & { once?: boolean },
  spending = new Spending(),
): Promise<ExitCode> {
  const { connection, head, config, controller } = publisher;
  const pull = await findPullRequest(connection, head);
  if (!pull) throw new ArcError(`${head} has no pull request. \`arc run --pr\` opens one.`);
  const { bus } = publisher;
  bus.emit({ event: "follow_started", url: pull.url });
  // Each run counts tokens and dollars itself, while time also passes between them.
  const time = new BudgetTracker("run", { time: request.budget?.time ?? config.budget.run.time }, bus);
  time.signal.addEventListener("abort", () =>
    setTimeout(() => controller.abort(time.signal.reason), WIND_UP_MS).unref(),
  );
  time.addEarlier(spending.spent);
  try {
    const site = siteOf(publisher, request, options, spending, AbortSignal.any([controller.signal, time.signal]));
    const exit_code = await new Follower(site).follow(options.once === true);
    bus.emit({ event: "follow_ended", exit_code });
    return exit_code;
  } catch (fault) {
    const error = withOwnAdvice(fault);
    bus.emit({
      event: "follow_ended",
      exit_code: error instanceof ArcError ? error.exitCode : EXIT.badInput,
      reason: messageOf(error),
    });
    throw error;
  } finally {
    time.dispose();
  }
}

/** A run that meets a limit advises `arc run`, which would neither push nor answer. */
function withOwnAdvice(error: unknown): unknown {
  if (!(error instanceof ArcError) || error.exitCode !== EXIT.limit) return error;
  return new ArcError(error.message.replaceAll("`arc run`", "`arc follow`"), EXIT.limit);
}

function siteOf(
  publisher: Publisher,
  asked: RunRequest,
  options: PublishOptions,
  spending: Spending,
  signal: AbortSignal,
): FollowSite {
  const { repository, connection, config, bus, branch } = publisher;
  const display = { ...options, goesOn: true, listeners: [spending, ...(options.listeners ?? [])] };
  const run = async (
    changes: Partial<RunRequest>,
    work: (run: Run, request: RunRequest) => Promise<ExitCode>,
  ): Promise<ExitCode> => {
    signal.throwIfAborted();
    // Hours may have passed, so the checkout is used only while it is still on the branch.
    const worktree = asked.worktree ?? (config.worktree || (await currentBranch(repository.git)) !== branch);
    const once = { file: undefined, tag: undefined, stories: undefined, wait: false };
    const request: RunRequest = {
      ...asked,
      ...once,
      command: "follow",
      branch,
      worktree,
      spent: spending.spent,
      ...changes,
    };
    let hasStarted = false;
    return runShown(repository, request, display, (opened) => {
      hasStarted = true;
      return work(opened, request);
    }).catch((error: unknown) => {
      const isRefusal = !hasStarted && error instanceof ArcError && error.exitCode === EXIT.badInput;
      throw isRefusal ? new Obstacle(error.message) : error;
    });
  };
  return {
    repository,
    connection,
    config,
    bus,
    signal,
    branch: publisher.head,
    isExport: publisher.exportTo !== undefined,
    async read() {
      const report = await publisher.report();
      if (!report) throw new ArcError(`Apart from ARC's files, ${branch} has nothing that its base lacks.`);
      return report;
    },
    runRound(round, mendsCheck) {
      // What fails on GitHub may fail here too, and is what the round is to mend.
      const baseline = asked.baseline ?? (mendsCheck && config.baseline === "stop" ? "defer" : undefined);
      return run({ baseline }, (opened, request) => runRound(opened, request, round));
    },
    async sync(base) {
      await run({ command: "sync", base, review: false, parallel: undefined, remotePool: undefined }, syncBranch);
    },
    async publish() {
      await publisher.publish();
    },
  };
}
