import { randomUUID } from "node:crypto";
import { BudgetTracker, OverBudget } from "../../agents/budget.ts";
import type { AgentPool } from "../../agents/pool.ts";
import type { Budget, Config } from "../../config/schema.ts";
import { loadTemplates, type Templates } from "../../context/templates.ts";
import type { Repository } from "../../git/repository.ts";
import { EventBus, type Listener } from "../../journal/bus.ts";
import type { EventBody } from "../../journal/events.ts";
import { JournalFile, journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { createHookListener } from "../../journal/hooks.ts";
import { ArcError, EXIT, type ExitCode, messageOf } from "../../text/errors.ts";
import { writeExcludes } from "../../workspace/excludes.ts";

/** All that calling an agent takes: the journal, the budget, and a way to stop. */
export interface Engine {
  repository: Repository;
  config: Config;
  bus: EventBus;
  history: History;
  templates: Templates;
  pool: AgentPool;
  meter: BudgetTracker;
  /** Aborts when everything must stop. Its reason is the error to end with. */
  signal: AbortSignal;
  stop(reason: unknown): void;
}

export interface EngineSetup {
  repository: Repository;
  config: Config;
  pool: AgentPool;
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

/** Runs `work` between `run_started` and `run_completed`, and turns signals into a clean stop. */
export async function withEngine(setup: EngineSetup, work: (engine: Engine) => Promise<ExitCode>): Promise<ExitCode> {
  const { repository, config, pool, budget } = setup;
  const templates = loadTemplates(repository.root);
  const bus = openBus(repository, setup.feature, config);
  const history = new History(journalPath(repository), setup.feature);
  bus.listen(history, setup.view);
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (reason: unknown): void => controller.abort(reason);
  const meter = new BudgetTracker(budget.scope, budget.limits, bus);
  // Tokens and dollars stop only the agents: work that is paid for is still checked. Time stops everything.
  meter.signal.addEventListener(
    "abort",
    () => meter.signal.reason instanceof OverBudget && meter.signal.reason.unit === "time" && stop(meter.signal.reason),
  );
  const stopListening = onInterrupt((reason) =>
    stop(budget.scope === "plan" ? new ArcError("Interrupted.", reason.exitCode) : reason),
  );
  const startedAt = Date.now();
  const complete = (code: ExitCode, reason?: string): void =>
    bus.emit({
      event: "run_completed",
      result: RESULTS[code],
      exit_code: code,
      duration_ms: Date.now() - startedAt,
      reason,
    });
  try {
    bus.emit({ event: "run_started", ...setup.started });
    const code = await work({ repository, config, bus, history, templates, pool, meter, signal, stop });
    complete(code);
    return code;
  } catch (thrown) {
    // Ctrl-C reaches git too, whose failure is then only an effect.
    const error: unknown = signal.aborted ? signal.reason : thrown;
    complete(error instanceof ArcError ? error.exitCode : EXIT.badInput, messageOf(error));
    throw error;
  } finally {
    meter.dispose();
    await bus.close();
    stopListening();
  }
}

/** A bus that writes the journal, and runs the config's hooks. The caller must hold the lock. */
export function openBus(repository: Repository, feature: string, config?: Config, afterKill = false): EventBus {
  writeExcludes(repository);
  const bus = new EventBus(randomUUID(), feature);
  bus.listen(new JournalFile(repository, afterKill));
  if (config && Object.keys(config.hooks).length > 0) {
    bus.listen(
      createHookListener({
        hooks: config.hooks,
        timeoutMs: config.timeouts.hook,
        root: repository.root,
        warn: (message) => bus.warn(message),
      }),
    );
  }
  return bus;
}

/** Calls `stop` with the error to end with. Gives the function that stops listening. */
export function onInterrupt(stop: (reason: ArcError) => void): () => void {
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  const listener = (signal: NodeJS.Signals): void =>
    stop(
      new ArcError(
        "Interrupted. Nothing is lost: `arc run` resumes from here.",
        signal === "SIGINT" ? EXIT.sigint : EXIT.sigterm,
      ),
    );
  for (const signal of signals) process.on(signal, listener);
  return () => {
    for (const signal of signals) process.off(signal, listener);
  };
}
