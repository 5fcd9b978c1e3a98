import { overviewAfter } from "../../feature/overview.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { Tally } from "../../journal/tally.ts";
import { type Views, withRun } from "../../run/start/open-run.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import type { Run } from "../../story/context.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { formatDuration } from "../../text/figures.ts";
import { createDiagnosticView } from "../../views/diagnostic-view.ts";
import { createProgressView } from "../../views/progress.ts";
import { attentionParagraphs, describeSpend, headline, nextStep } from "../../views/summary.ts";
import { print, printDiagnostic } from "../output.ts";

export interface DisplayOptions {
  json?: boolean;
  verbose?: boolean;
}

/** Runs `work` on the feature with its progress shown, and ends with a summary and the next step. */
export async function runShown(
  repository: Repository,
  request: RunRequest,
  { json, verbose = false }: DisplayOptions,
  work: (run: Run) => Promise<ExitCode>,
): Promise<ExitCode> {
  const thisRun = new RunTally();
  let opened: Run | undefined;
  const waiting = (): Set<string> => opened?.history.waiting() ?? new Set();
  const views: Views = {
    early: createDiagnosticView(),
    progress: (facts) => createProgressView({ ...facts, waiting, mode: json ? "json" : "auto", verbose }),
  };
  const summarise = async (showsNextStep: boolean): Promise<void> => {
    if (!opened) return;
    const overview = await overviewAfter(opened);
    const spend = `This run: ${describeSpend(thisRun.tally.spend)}, ${formatDuration(Date.now() - thisRun.startedAt)}. The feature so far: ${describeSpend(overview.spend)}.`;
    const flaky = [...thisRun.flaky].map(
      ([check, log]) => `Flaky: ${check} failed, then passed on the same code. See ${log}`,
    );
    const paragraphs = [
      headline(overview),
      ...attentionParagraphs(overview),
      ...flaky,
      spend + (showsNextStep ? `\nNext: ${nextStep(overview)}` : ""),
    ];
    (json ? printDiagnostic : print)(`\n${paragraphs.join("\n\n")}`);
  };
  try {
    const code = await withRun(repository, request, views, (run) => {
      opened = run;
      run.bus.listen(thisRun);
      return work(run);
    });
    await summarise(true);
    return code;
  } catch (error) {
    // The error says what to do next. A summary helps beside it once work was done, but must never hide it.
    const isOrderly = error instanceof ArcError && (error.exitCode !== EXIT.badInput || thisRun.tally.spend.tokens > 0);
    if (isOrderly && request.command !== "accept") await summarise(false).catch(() => {});
    throw error;
  }
}

class RunTally implements Listener {
  readonly startedAt = Date.now();
  readonly tally = new Tally();
  readonly flaky = new Map<string, string>();

  onEvent(event: JournalEvent): void {
    if (event.event === "token_usage") this.tally.addUsage(event);
    if (event.event === "check_flaky") this.flaky.set(event.check, event.log);
  }
}
