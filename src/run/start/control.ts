import { randomUUID } from "node:crypto";
import { BudgetTracker, OverBudget } from "../../agents/budget.ts";
import type { CallSite } from "../../agents/call-usage.ts";
import type { Budget, Config } from "../../config/schema.ts";
import { checkoutOf, type Repository } from "../../git/repository.ts";
import { EventBus, type Listener } from "../../journal/bus.ts";
import type { EventBody } from "../../journal/events.ts";
import { JournalFile, journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { createHookListener } from "../../journal/hooks.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { keepAwake } from "../../os/keep-awake.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { writeExcludes } from "../../workspace/excludes.ts";

/** What a run and a planning have from `run_started` to `run_completed`: the journal, the budget, and a way to stop. */
export interface RunControl extends CallSite {
  history: History;
  budget: BudgetTracker;
  /** Aborts when everything must stop. Its reason is the error to end with. */
  signal: AbortSignal;
  /** Lets the machine sleep until the result is disposed. */
  allowSleep(): Disposable;
  complete(code: ExitCode): Promise<ExitCode>;
  /** Records the end, and throws the error to end with. */
  fail(error: unknown): Promise<never>;
}

interface RunStart {
  feature: string;
  budget: { scope: "run" | "plan"; limits: Budget };
  started: Omit<EventBody<"run_started">, "event">;
  view: Listener;
}

const RESULTS: Record<ExitCode, EventBody<"run_completed">["result"]> = {
  0: "passed",
  1: "failed",
  2: "error",
  3: "waiting",
  4: "stopped",
  130: "interrupted",
  143: "interrupted",
};

/** The caller must hold the lock, and end with `complete` or `fail`. */
export function startRun(repository: Repository, config: Config, start: RunStart): RunControl {
  const bus = openBus(repository, start.feature, config);
  const history = new History(journalPath(repository), start.feature);
  bus.listen(history, start.view);
  bus.emit({ event: "run_started", ...start.started });
  const startedAt = Date.now();
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (reason: unknown): void => controller.abort(reason);
  const budget = new BudgetTracker(start.budget.scope, start.budget.limits, bus);
  // Tokens and dollars stop only the agents: work that is paid for is still checked. Time stops everything.
  budget.signal.addEventListener("abort", () => {
    const { reason } = budget.signal;
    if (reason instanceof OverBudget && reason.unit === "time") stop(reason);
  });
  const resumes = start.budget.scope === "run" ? " Nothing is lost: `arc run` resumes from here." : "";
  const interrupts = onInterrupt(stop, `Interrupted.${resumes}`);
  const stayAwake = (): Disposable | undefined => (config.keepAwake ? keepAwake() : undefined);
  let awake = stayAwake();

  function allowSleep(): Disposable {
    awake?.[Symbol.dispose]();
    return {
      [Symbol.dispose]() {
        awake = stayAwake();
      },
    };
  }

  async function complete(code: ExitCode, reason?: string): Promise<ExitCode> {
    using _interrupts = interrupts;
    using _awake = awake;
    try {
      const duration_ms = Date.now() - startedAt;
      bus.emit({ event: "run_completed", result: RESULTS[code], exit_code: code, duration_ms, reason });
      return code;
    } finally {
      budget.dispose();
      await bus.close();
    }
  }
  async function fail(thrown: unknown): Promise<never> {
    // After a stop, whatever fails is only its effect.
    const error: unknown = signal.aborted ? signal.reason : thrown;
    await complete(error instanceof ArcError ? error.exitCode : EXIT.badInput, messageOf(error));
    throw error;
  }
  return {
    config,
    logRoot: checkoutOf(repository).root,
    bus,
    history,
    budget,
    signal,
    stop,
    allowSleep,
    complete,
    fail,
  };
}

/** A bus that writes the journal, and runs the config's hooks. The caller must hold the lock. */
export function openBus(
  repository: Repository,
  feature: string,
  config?: Config,
  killed?: { journalBytes?: number },
): EventBus {
  writeExcludes(repository);
  const bus = new EventBus(randomUUID(), feature);
  bus.listen(new JournalFile(repository, killed));
  if (config && Object.keys(config.hooks).length > 0) {
    bus.listen(
      createHookListener({
        hooks: config.hooks,
        timeoutMs: config.timeouts.hook,
        root: checkoutOf(repository).root,
        warn: (message) => bus.warn(message),
      }),
    );
  }
  return bus;
}
