import { slowGateAdvice } from "../../doctor/slow-gate.ts";
import { type Overview, overviewAfter } from "../../feature/overview.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { Tally } from "../../journal/tally.ts";
import type { Run } from "../../run/run.ts";
import { openRun } from "../../run/start/open-run.ts";
import { openOwnWorktree, planWorktree } from "../../run/start/own-worktree.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { formatDuration } from "../../text/figures.ts";
import { flakyPart } from "../../views/event-line.ts";
import { createProgressView } from "../../views/progress.ts";
import { RunTime } from "../../views/run-time.ts";
import { attentionParagraphs, describeSpend, headline, nextStep } from "../../views/summary.ts";
import { listSavedWork } from "../../workspace/saved-work.ts";
import { UserMoved } from "../../workspace/user/user-moves.ts";
import { lockFor } from "../lock.ts";
import { print, printDiagnostic } from "../output.ts";

export interface DisplayOptions {
  json?: boolean;
  verbose?: boolean;
  /** These hear of the run once it has started. */
  listeners?: Listener[];
  /** The command goes on after the run, and says itself what is next. */
  goesOn?: boolean;
}

/** Runs `work` on the feature with its progress shown, and ends with a summary and the next step. */
export async function runShown(
  repository: Repository,
  request: RunRequest,
  { json = false, verbose = false, listeners = [], goesOn = false }: DisplayOptions,
  work: (run: Run) => Promise<ExitCode>,
): Promise<ExitCode> {
  const keptBefore = await listSavedWork(repository.git);
  const plan = await planWorktree(repository, request);
  using _lock = await lockFor(repository, request.command, plan !== undefined);
  const warn = (notice: string): void => printDiagnostic(`warning: ${notice}`);
  await using worktree = plan && (await openOwnWorktree(repository, plan, request, warn));
  const thisRun = new RunSummary();
  const place = worktree ?? { repository, request };
  const run = await openRun(place.repository, place.request, (facts) => createProgressView(facts, json, verbose));
  run.bus.listen(thisRun, ...listeners);
  const summarise = async (showsNextStep: boolean): Promise<void> => {
    const overview = await overviewAfter(run.branch, run.history, run.config);
    const kept = [...(await listSavedWork(repository.git))].filter(([ref, commit]) => keptBefore.get(ref) !== commit);
    (json ? printDiagnostic : print)(
      `\n${thisRun.describe(
        run,
        overview,
        kept.map(([ref]) => ref),
      )}${showsNextStep ? `\nNext: ${nextStep(overview)}` : ""}`,
    );
  };
  try {
    worktree?.noteStart(run);
    const code = await run.close(work(run));
    await summarise(!goesOn);
    return code;
  } catch (error) {
    // The error says what to do next. A summary helps beside it once work was done, but must never hide it.
    const isOrderly =
      error instanceof ArcError &&
      (error.exitCode !== EXIT.badInput || error instanceof UserMoved || thisRun.tally.spend.tokens > 0);
    if (isOrderly && request.command !== "accept") await summarise(false).catch(() => {});
    throw error;
  }
}

class RunSummary implements Listener {
  readonly tally = new Tally();
  readonly #startedAt = Date.now();
  readonly #time = new RunTime();
  readonly #flaky = new Map<string, string>();

  onEvent(event: JournalEvent): void {
    this.#time.add(event);
    if (event.event === "token_usage") this.tally.addUsage(event);
    if (event.event === "check_flaky") this.#flaky.set(flakyPart(event), event.log);
  }

  describe(run: Run, overview: Overview, keptRefs: readonly string[]): string {
    const flaky = [...this.#flaky].map(
      ([check, log]) => `Flaky: ${check} failed, then passed on the same code. See ${log}`,
    );
    const spend = `This run: ${describeSpend(this.tally.spend)}, ${formatDuration(Date.now() - this.#startedAt)}. The feature so far: ${describeSpend(overview.spend)}.`;
    const attention = attentionParagraphs(overview);
    const unnamed = keptRefs.filter((ref) => !attention.some((paragraph) => paragraph.includes(ref)));
    const kept =
      unnamed.length > 0 ? [["Set aside in this run; `git show REF` prints each:", ...unnamed].join("\n  ")] : [];
    return [headline(overview), ...attention, ...kept, ...flaky, this.#slowGate(run), spend]
      .filter(Boolean)
      .join("\n\n");
  }

  #slowGate({ checks, branch, config }: Run): string | undefined {
    const results = checks.resultsAt(branch.tip) ?? [];
    return slowGateAdvice({ gates: checks.gates, options: config.gateOptions, results }, this.#time.work);
  }
}
