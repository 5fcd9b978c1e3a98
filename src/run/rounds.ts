import { featureCommits } from "../feature/commits/commit-message.ts";
import { orderWarnings, StoryStates } from "../feature/states.ts";
import { lintBacklog } from "../spec/lint-backlog.ts";
import { ArcError, EXIT, type ExitCode } from "../text/errors.ts";
import { count } from "../text/format.ts";
import { checkBaseline } from "./checks/baseline.ts";
import { runFinalChecks } from "./checks/final-checks.ts";
import { checkFixStoriesText } from "./checks/protected.ts";
import { planReviewFixes, review, reviewStatus } from "./review.ts";
import type { Run } from "./run.ts";
import { runStories } from "./schedule/run-stories.ts";
import { type SlotPool, singleSlot, worktreePool } from "./schedule/slot-pools.ts";
import type { RunRequest } from "./start/preflight.ts";
import { checkoutUseOf } from "./start/preflight.ts";

const REGRESSION_ROUNDS = 2;

/** The whole cycle: the baseline, the stories, the final checks, the review and its fixes. */
export async function runRounds(run: Run, request: RunRequest): Promise<ExitCode> {
  const { feature, bus } = run;
  const size = request.parallel ?? 1;
  const warnings = lintBacklog(feature.document.backlog).length;
  if (warnings > 0) bus.inform(`The backlog has ${count(warnings, "lint warning")}; \`arc lint\` has the details.`);
  if (checkoutUseOf(request) === "story" && run.main.place === "checkout")
    bus.inform("Until the run ends, edits in this checkout count as the agent's. With --worktree they stay yours.");
  for (const warning of orderWarnings(feature.stories, size)) bus.warn(warning);

  const slots = (await request.remotePool?.(run, size)) ?? (size > 1 ? worktreePool(run, size) : singleSlot(run));
  try {
    return await new Rounds(run, slots, request).run();
  } finally {
    await slots.close?.();
  }
}

class Rounds {
  readonly #run: Run;
  readonly #slots: SlotPool;
  readonly #request: RunRequest;
  /** The stories that were asked for, when that is not all. */
  readonly #only: Set<string> | undefined;
  readonly #startTip: string;
  #hasBaseline = false;
  // Both loops pay for agents, so their counts must not rest on reading the journal back.
  #regressionRounds = 0;
  #reviewRounds = 0;

  constructor(run: Run, slots: SlotPool, request: RunRequest) {
    this.#run = run;
    this.#slots = slots;
    this.#request = request;
    this.#startTip = run.branch.tip;
    const fixes = run.feature.stories.filter(({ addedBy }) => addedBy).map(({ id }) => id);
    const asked = request.command === "review" ? fixes : request.stories;
    this.#only = asked && new Set(asked);
  }

  async run(): Promise<ExitCode> {
    const { orders } = this.#run;
    for (;;) {
      await orders.take();
      if (this.#hasWork() && !orders.isStopping) {
        await this.#checkBaseline();
        await checkFixStoriesText(this.#run, this.#slots);
        await runStories(this.#run, this.#slots, () => this.#states());
      }
      const states = this.#states();
      const [left, all] = [states.unsettled(this.#only), states.unsettled()];
      if (orders.isStopping && left.length > 0) throw stopped(left.length);
      if (left.length > 0 && (await this.#waitForPerson(states))) continue;
      if (left.length > 0) return left.includes("failed") || !all.includes("waiting") ? EXIT.failed : EXIT.waiting;
      if (orders.isStopping || (this.#request.command === "run" && all.length > 0)) return EXIT.ok;
      const ending = await this.#finish();
      if (typeof ending !== "number") for (const id of ending) this.#only?.add(id);
      else if ((await orders.take()) && this.#hasWork()) this.#reviewRounds = 0;
      else return ending;
    }
  }

  #hasWork(): boolean {
    const states = this.#states();
    return states.unsettled(this.#only).length > 0 && states.next() !== undefined;
  }

  /** Says whether there is something new to decide on. A failure alone is not waited for, since the next run tries it again. */
  async #waitForPerson(states: StoryStates): Promise<boolean> {
    const { orders, feature } = this.#run;
    if (await orders.take()) return true;
    const waiting = feature.stories
      .map(({ id }) => id)
      .filter((id) => states.status(id).state === "waiting" && !states.status(id).leftOut);
    return (
      this.#request.wait === true && waiting.length > 0 && ((await orders.waitForOne(waiting)) || orders.isStopping)
    );
  }

  /** Once the stories are done. Gives the exit code, or the ids of the fix stories that it added. */
  async #finish(): Promise<ExitCode | string[]> {
    const run = this.#run;
    const status = this.#request.review === false ? undefined : await reviewStatus(run);
    const needsReview = status !== undefined && status.state !== "clean" && status.state !== "findings";
    // Without a review, nothing records that an earlier run got through these checks.
    if (
      needsReview ||
      !status ||
      run.branch.tip !== this.#startTip ||
      (status.fingerprint && (await this.#isMergedByHand()))
    ) {
      const known = run.feature.stories.length;
      await this.#checkBaseline();
      if (run.feature.stories.length === known)
        await runFinalChecks(run, this.#slots, {
          mayAddMore: this.#regressionRounds < REGRESSION_ROUNDS,
          baseline: this.#request.baseline ?? run.config.baseline,
        });
      const added = run.feature.stories.slice(known).map(({ id }) => id);
      this.#regressionRounds = added.length > 0 ? this.#regressionRounds + 1 : 0;
      if (added.length > 0) return added;
    }
    if (!status) return EXIT.ok;
    if (status.isCutOff)
      run.bus.warn(
        "This clone is shallow, so the review misses the feature's first commits. `git fetch --unshallow` brings them.",
      );
    else if (!needsReview)
      run.bus.inform(
        status.fingerprint
          ? "This change has been reviewed already."
          : "The branch changes nothing, so there is nothing to review.",
      );
    // What changes while the reviewer works is taken back, so it needs a slot too.
    const state = needsReview ? await this.#slots.lend((main) => review({ ...run, main }, status)) : status.state;
    const rounds = Math.max(run.history.review.rounds, this.#reviewRounds++);
    if (state === "findings" && rounds < run.config.review.rounds) return planReviewFixes(run);
    return state === "clean" ? EXIT.ok : EXIT.failed;
  }

  /** A review outlasts the user's own merge of the base, but nothing has checked the merged code. */
  async #isMergedByHand(): Promise<boolean> {
    const { workspace, tip, feature } = this.#run.branch;
    return (await featureCommits(workspace.git, tip, feature.name))[0]?.commit !== tip;
  }

  async #checkBaseline(): Promise<void> {
    if (!this.#hasBaseline) await checkBaseline(this.#run, this.#slots, this.#request.baseline);
    this.#hasBaseline = true;
  }

  #states(): StoryStates {
    const { feature, history, bus } = this.#run;
    const hasHadTurn = (id: string): boolean =>
      history.story(id).stop?.run_id === bus.runId && !history.story(id).hasNewHint;
    return new StoryStates(feature.stories, history, { parallel: this.#slots.size > 1, only: this.#only, hasHadTurn });
  }
}

function stopped(left: number): ArcError {
  return new ArcError(
    `Stopped as you asked, with ${count(left, "story")} left. The next run goes on from here.`,
    EXIT.sigint,
  );
}
