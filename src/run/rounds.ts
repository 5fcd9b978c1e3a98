import { orderWarnings } from "../feature/schedule.ts";
import { isSettled, type StoryState, standings } from "../feature/states.ts";
import { lintBacklog } from "../spec/lint-backlog.ts";
import { propose } from "../story/attempt.ts";
import type { Cycle } from "../story/context.ts";
import { EXIT, type ExitCode } from "../text/errors.ts";
import { count } from "../text/format.ts";
import { checkBaseline } from "./review/baseline.ts";
import { planRegressionFixes } from "./review/regressions.ts";
import { planReviewFixes, review, reviewStanding } from "./review/review.ts";
import { type Crew, runStories, serialCrew } from "./schedule/run-stories.ts";
import { parallelCrew } from "./schedule/slot-pools.ts";
import type { RunRequest } from "./start/preflight.ts";

const REGRESSION_ROUNDS = 2;

/** The whole cycle: the baseline, the stories, the check for regressions, the review and its fixes. */
export async function runCycle(cycle: Cycle, request: RunRequest): Promise<ExitCode> {
  const { feature, bus, history } = cycle;
  const size = request.parallel ?? 1;
  const warnings = lintBacklog(feature.document.backlog).length;
  if (warnings > 0) bus.inform(`The backlog has ${count(warnings, "lint warning")}; \`arc lint\` has the details.`);
  for (const warning of orderWarnings(feature.stories, size)) bus.warn(warning);
  // Asking for a review by name gives its findings new fix loops.
  if (request.command === "review") history.review.rounds = 0;

  const crew =
    (await request.remoteCrew?.(cycle, size)) ?? (size > 1 ? parallelCrew(cycle, size, propose) : serialCrew(cycle));
  try {
    return await new Rounds(cycle, crew, request).run();
  } finally {
    await crew.close?.();
  }
}

class Rounds {
  readonly #cycle: Cycle;
  readonly #crew: Crew;
  readonly #request: RunRequest;
  /** The stories that were asked for, when that is not all. */
  readonly #only: Set<string> | undefined;
  readonly #startTip: string;
  #hasBaseline = false;
  #regressionRounds = 0;

  constructor(cycle: Cycle, crew: Crew, request: RunRequest) {
    this.#cycle = cycle;
    this.#crew = crew;
    this.#request = request;
    this.#startTip = cycle.main.workspace.tip;
    const fixes = cycle.feature.stories.filter(({ addedBy }) => addedBy).map(({ id }) => id);
    const asked = request.command === "review" ? fixes : request.stories;
    this.#only = asked && new Set(asked);
  }

  async run(): Promise<ExitCode> {
    for (;;) {
      const isRunnable = (state: StoryState): boolean =>
        this.#only ? state !== "waiting" : state === "ready" || state === "failed";
      if (this.#unsettled(this.#only).some(isRunnable)) {
        await this.#checkBaseline();
        await runStories(this.#cycle, this.#crew, this.#only);
      }
      const left = this.#unsettled(this.#only);
      if (left.length > 0)
        return left.includes("failed") || !this.#unsettled().includes("waiting") ? EXIT.failed : EXIT.waiting;
      if (this.#request.command === "run" && this.#unsettled().length > 0) return EXIT.ok;
      const ending = await this.#finish();
      if (typeof ending === "number") return ending;
      for (const id of ending) this.#only?.add(id);
    }
  }

  /** Once the stories are done. Gives the exit code, or the ids of the fix stories that it added. */
  async #finish(): Promise<ExitCode | string[]> {
    const cycle = this.#cycle;
    const standing = this.#request.review === false ? undefined : await reviewStanding(cycle);
    const needsReview = standing !== undefined && standing.state !== "clean" && standing.state !== "findings";
    // Without a review, nothing records that an earlier run got through these checks.
    if (needsReview || !standing || cycle.main.workspace.tip !== this.#startTip) {
      const known = cycle.feature.stories.length;
      await this.#checkBaseline();
      if (cycle.feature.stories.length === known)
        await planRegressionFixes(cycle, this.#regressionRounds < REGRESSION_ROUNDS);
      const added = cycle.feature.stories.slice(known).map(({ id }) => id);
      this.#regressionRounds = added.length > 0 ? this.#regressionRounds + 1 : 0;
      if (added.length > 0) return added;
    }
    if (!standing) return EXIT.ok;
    if (standing.isCutOff)
      cycle.bus.warn(
        "This clone is shallow, so the review misses the feature's first commits. `git fetch --unshallow` brings them.",
      );
    else if (!needsReview)
      cycle.bus.inform(
        standing.fingerprint
          ? "This change has been reviewed already."
          : "The branch changes nothing, so there is nothing to review.",
      );
    const state = needsReview ? await review(cycle, standing) : standing.state;
    if (state === "findings" && cycle.history.review.rounds < cycle.config.review.rounds) return planReviewFixes(cycle);
    return state === "clean" ? EXIT.ok : EXIT.failed;
  }

  async #checkBaseline(): Promise<void> {
    if (!this.#hasBaseline) await checkBaseline(this.#cycle, this.#request.baseline ?? this.#cycle.config.baseline);
    this.#hasBaseline = true;
  }

  #unsettled(among?: ReadonlySet<string>): StoryState[] {
    const all = standings(this.#cycle.feature.stories, this.#cycle.history);
    return [...all]
      .filter(([id, standing]) => !isSettled(standing) && (among?.has(id) ?? true))
      .map(([, { state }]) => state);
  }
}
