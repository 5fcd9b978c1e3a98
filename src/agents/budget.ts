import type { Budget } from "../config/schema.ts";
import type { EventBus } from "../journal/bus.ts";
import type { EventBody } from "../journal/events.ts";
import type { StorySpend } from "../journal/history.ts";
import { Tally } from "../journal/tally.ts";
import { AwakeTimer, awakeNow } from "../os/clock.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { formatAmount } from "../text/figures.ts";

type Scope = EventBody<"budget_warning">["scope"];
type Unit = EventBody<"budget_warning">["unit"];

const WARN_AT = 0.8;

export class OverBudget extends ArcError {
  readonly scope: Scope;
  readonly unit: Unit;

  constructor(scope: Scope, unit: Unit, used: number, limit: number) {
    const spent = `The ${scope} budget of ${formatAmount(unit, limit)} is spent (${formatAmount(unit, used)} used).`;
    super(
      scope === "run"
        ? `${spent} \`arc run\` goes on from here, with a new budget.`
        : `${spent} budget.${scope}.${unit} sets it.`,
      EXIT.limit,
    );
    this.scope = scope;
    this.unit = unit;
  }
}

/** Counts what a run, a story or a plan spends. Its signal aborts, with an `OverBudget`, the moment that a limit is passed. */
export class BudgetTracker {
  readonly limits: Budget;
  readonly #scope: Scope;
  readonly #bus: EventBus;
  readonly #storyId: string | undefined;
  readonly #controller = new AbortController();
  readonly #tally = new Tally();
  readonly #warned = new Set<Unit>();
  readonly #expected = new Map<object, { tokens: number; usd: number }>();
  #startedAt = awakeNow();
  #timer: AwakeTimer | undefined;

  constructor(scope: Scope, limits: Budget, bus: EventBus, storyId?: string) {
    this.limits = limits;
    this.#scope = scope;
    this.#bus = bus;
    this.#storyId = storyId;
    this.#setTimer();
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get left(): Pick<Budget, "tokens" | "usd"> {
    const { tokens, usd } = this.limits;
    const { spend } = this.#tally;
    return { tokens: tokens && tokens - spend.tokens, usd: usd && usd - spend.knownCostUsd };
  }

  add(usage: EventBody<"token_usage">): void {
    this.#tally.addUsage(usage);
    this.#compareUsage();
  }

  /** Counts what a running call seems to have spent, in place of its last estimate. */
  expect(call: object, estimate: { tokens: number; usd: number } | undefined): void {
    if (!estimate) this.#expected.delete(call);
    else {
      this.#expected.set(call, estimate);
      this.#compareUsage();
    }
  }

  /** Counts what earlier runs spent on the same story, or for the same command. */
  addEarlier({ usage, timeMs }: StorySpend): void {
    this.#tally.add(usage);
    this.#startedAt -= timeMs;
    this.#compareUsage();
    this.#compare("time", timeMs);
    this.#setTimer();
  }

  /** Leaves a coming wait out of the time that is counted. */
  excludeWait(ms: number): void {
    this.#startedAt += ms;
    this.#setTimer();
  }

  dispose(): void {
    this.#timer?.clear();
  }

  #setTimer(): void {
    this.#timer?.clear();
    const { time } = this.limits;
    if (time === undefined || this.signal.aborted) return;
    const due = this.#startedAt + time * (this.#warned.has("time") ? 1 : WARN_AT) + 1;
    const onDue = (): void => {
      this.#compare("time", awakeNow() - this.#startedAt);
      this.#setTimer();
    };
    this.#timer = new AwakeTimer(due - awakeNow(), onDue);
  }

  #compareUsage(): void {
    const expected = (unit: "tokens" | "usd"): number =>
      [...this.#expected.values()].reduce((sum, estimate) => sum + estimate[unit], 0);
    this.#compare("tokens", this.#tally.spend.tokens + expected("tokens"));
    // A call that never told its cost must not hide what the others cost.
    this.#compare("usd", this.#tally.spend.knownCostUsd + expected("usd"));
  }

  #compare(unit: Unit, used: number): void {
    const limit = this.limits[unit];
    if (limit === undefined || used < limit * WARN_AT) return;
    if (!this.#warned.has(unit)) {
      this.#warned.add(unit);
      this.#bus.emit({ event: "budget_warning", story_id: this.#storyId, scope: this.#scope, unit, used, limit });
    }
    if (used > limit) this.#controller.abort(new OverBudget(this.#scope, unit, used, limit));
  }
}
