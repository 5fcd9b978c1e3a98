import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../config/load.ts";
import { loadOverview, type Overview } from "../../feature/overview.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { runHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { journalPath } from "../../journal/file.ts";
import { eventOfLine } from "../../journal/read.ts";
import { FileFollower } from "../../os/file-follower.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { type ArcError, EXIT } from "../../text/errors.ts";
import { createProgressView } from "../../views/progress.ts";
import { attentionParagraphs, headline, nextStep } from "../../views/summary.ts";
import { print, printDiagnostic } from "../output.ts";
import { renderStatus } from "../results/status.ts";

const POLL_MS = 150;

/** It only reads, so ending it leaves the run alone. With no run going, it ends as the last one did. */
export async function watch(options: FeatureOption): Promise<void> {
  const repository = await openFeature(options);
  const holder = runHolder(repository);
  let overview = await loadOverview(repository);
  const lastRun = new LastRun(repository, overview.backlog.branchName);
  lastRun.catchUp();
  // The state is read after the journal, so that nothing falls between the two.
  overview = await loadOverview(repository);
  print(`${renderStatus(overview)}\n`);
  if (holder) {
    const interrupt = await follow(repository, holder.mark, lastRun, overview);
    if (interrupt) {
      printDiagnostic("The run goes on.");
      process.exitCode = interrupt.exitCode;
      return;
    }
    const watched = overview;
    overview = await loadOverview(repository);
    if (overview.backlog.branchName !== watched.backlog.branchName)
      print(`\nThe run has ended, and its work is on ${watched.branch}. Your backlog is now another feature's.`);
    print(`\n${[headline(overview), ...attentionParagraphs(overview)].join("\n\n")}`);
  } else {
    printDiagnostic("No run of this feature is going.");
  }
  print(`Next: ${nextStep(overview)}`);
  const end = lastRun.events.findLast((event) => event.event === "run_completed" || event.event === "follow_ended");
  process.exitCode = end?.exit_code ?? (lastRun.events.length > 0 ? EXIT.failed : EXIT.badInput);
}

/** Shows the events until the run has let go of its lock, and so of its worktree. Gives the interrupt that came first, if any. */
async function follow(
  repository: Repository,
  mark: string,
  lastRun: LastRun,
  first: Overview,
): Promise<ArcError | undefined> {
  let overview = first;
  let interrupt: ArcError | undefined;
  using _interrupts = onInterrupt((reason) => {
    interrupt = reason;
  });
  const view = await viewOf(repository, () => overview, lastRun.events);
  // A write to a closed pipe fails, and then nobody is watching.
  while (!interrupt && process.stdout.writable) {
    const isGoing = runHolder(repository)?.mark === mark;
    const news = lastRun.catchUp();
    for (const event of news) view.onEvent(event);
    if (!isGoing) break;
    if (news.some(({ event }) => /^(story|stories|question|review_fixes)_/.test(event))) {
      const now = await loadOverview(repository);
      if (now.backlog.branchName === first.backlog.branchName) overview = now;
    }
    await sleep(POLL_MS);
  }
  await view.close?.();
  return interrupt;
}

function viewOf(repository: Repository, latest: () => Overview, earlier: readonly JournalEvent[]): Promise<Listener> {
  const { attempts, budget } = loadConfig(repository.root);
  const facts = {
    stories: () => latest().backlog.stories,
    waiting: () => new Set(latest().stories.flatMap(({ story, state }) => (state === "waiting" ? [story.id] : []))),
    budget: budget.run,
    attempts,
    name: repository.feature,
    takesOrders: true,
    earlier,
  };
  return createProgressView(facts, false, false);
}

/** The events of a feature's last run, as the journal gains them. */
class LastRun {
  events: JournalEvent[] = [];
  readonly #journal: FileFollower;
  #news: JournalEvent[] | undefined;

  constructor(repository: Repository, feature: string) {
    const take = (line: string): void => {
      const event = eventOfLine(line);
      if (event?.feature !== feature) return;
      if (event.event === "run_started" || event.event === "follow_started") this.events = [];
      // An order between runs belongs to none.
      else if (this.events.length === 0) return;
      this.events.push(event);
      if (this.#news) this.#news.push(event);
    };
    this.#journal = new FileFollower(() => journalPath(repository), take, "start");
  }

  /** Gives those that are new since the last time. */
  catchUp(): JournalEvent[] {
    this.#journal.catchUp();
    this.#news ??= [];
    return this.#news.splice(0);
  }
}
