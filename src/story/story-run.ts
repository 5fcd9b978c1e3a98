import { BudgetTracker } from "../agents/budget.ts";
import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import { type Changes, readChanges } from "../git/changes.ts";
import type { EventScope } from "../journal/events.ts";
import type { AgentSummary, Verification } from "../journal/records.ts";
import { shortList } from "../text/format.ts";
import { pathMatcher } from "../text/globs.ts";
import type { CheckResult } from "../verify/checks/check.ts";
import { touchedPaths } from "../verify/screen.ts";
import { Attempts } from "./attempts.ts";
import type { StoryContext } from "./context.ts";
import type { Rework } from "./rework.ts";
import type { Slot } from "./slot.ts";
import type { StartingPoint } from "./starting-point.ts";
import { TrialBase } from "./trial-base.ts";

/** How far a story's work has come, and so how little must be done again after a stop. */
interface Progress {
  /** The work as it was handed in. Until then, the files are the only record. */
  tree?: string;
  account?: AgentSummary;
  verification?: Verification;
}

/** One story's work in one slot, from its start until it lands or is set aside. */
export class StoryRun {
  readonly context: StoryContext;
  readonly slot: Slot;
  readonly story: Story;
  readonly rework: Rework | undefined;
  readonly start: StartingPoint;
  readonly attempts: Attempts;
  readonly budget: BudgetTracker;
  readonly trial: TrialBase;
  /** By name, how each gate last failed. */
  readonly failedGates = new Map<string, CheckResult>();
  /** A file's time may lag the clock by some milliseconds. */
  readonly startedAt = Date.now() - 20;
  /** What has been said of the work, also while an attempt has not handed in. */
  accountSoFar: AgentSummary | undefined;
  #gates: Gates;
  #progress: Progress = {};
  #isPutAway = false;

  constructor(context: StoryContext, slot: Slot, story: Story, start: StartingPoint, rework?: Rework) {
    this.context = context;
    this.slot = slot;
    this.story = rework?.story ?? story;
    this.rework = rework;
    this.start = start;
    this.attempts = new Attempts(context.config.attempts, start.attempts);
    this.budget = new BudgetTracker(
      "story",
      { ...context.config.budget.story, ...story.budget },
      context.bus,
      story.id,
    );
    const { spent } = context.history.story(story.id);
    // What an agent spent must not keep the user's own work from being judged.
    if (spent && start.usersWorkSince === undefined) this.budget.addEarlier(spent);
    this.trial = new TrialBase(slot, context.feature.backlogPath, () =>
      this.noteProgress({ ...this.#progress, tree: slot.workspace.tree }),
    );
    this.#gates = context.checks.gates;
    this.noteProgress({});
  }

  get scope(): EventScope {
    return { story_id: this.story.id, attempt: this.attempts.current || undefined };
  }

  get gates(): Gates {
    return this.#gates;
  }

  /** What the work is compared with. */
  get base(): string {
    return this.start.usersWorkSince ?? this.slot.workspace.tip;
  }

  /** The slot may hold work that has neither landed nor been put away. */
  get holdsWork(): boolean {
    return !this.#isPutAway && !this.context.feature.hasPassed(this.story.id);
  }

  /** In a new project, the work itself brings the gates. */
  findGates(): Gates {
    this.#gates = this.context.checks.gatesFor(this.slot.workspace.root, this.#gates);
    return this.#gates;
  }

  /** Notes it on disk too, so that a kill loses none of it. */
  noteProgress(progress: Progress): void {
    this.#progress = progress;
    const { account, verification } = progress;
    const { workspace } = this.slot;
    const { original } = this.trial;
    const { tip, tree } = original ?? { tip: workspace.tip, tree: progress.tree };
    const landing = account && verification && { account, verification };
    const work = { storyId: this.story.id, base: tip, tree, account, landing };
    this.context.inFlight.note(workspace.root, original ? { ...work, isOnTrial: true } : work);
  }

  /** Moves the work to another base. If that fails halfway, the work goes back to where it was. */
  async whileMoving<T>(move: () => Promise<T>): Promise<T> {
    const { workspace } = this.slot;
    const { tip } = workspace;
    const result = await move().catch(async (error: unknown) => {
      await workspace.retip(tip);
      throw error;
    });
    this.noteProgress({ tree: workspace.tree });
    return result;
  }

  /** The captured work, less what is not the agent's to change: ARC's own files, and what the gates write. */
  async takeChanges(): Promise<Changes> {
    const { workspace } = this.slot;
    const { feature, checks, bus } = this.context;
    const changes = await readChanges(workspace.git, workspace.tip, workspace.tree);
    const own = touchedPaths(changes).filter((path) => feature.owns(path, this.story));
    const written = changes.files.filter(
      ({ path, status }) => status === "added" && checks.byProducts.has(path) && !pathMatcher(this.story.files)(path),
    );
    if (own.length + written.length === 0) return changes;
    if (own.length > 0) {
      const ref = await workspace.setAside(`${this.story.id}-edits`);
      bus.warn(
        `ARC's own files were changed, and are put back: ${shortList(own)}. The changed ones are in ${ref}.`,
        this.story.id,
      );
    } else {
      await workspace.savedWork.keepLeftovers(workspace.tree, workspace.tip);
    }
    await workspace.revert([...own, ...written.map(({ path }) => path)]);
    return readChanges(workspace.git, workspace.tip, workspace.tree);
  }

  /** Keeps the work under a ref, and gives that. The slot is left clean. */
  async setAside(cause?: "failed" | "question" | "held"): Promise<string | undefined> {
    const { workspace, conversation } = this.slot;
    const { bus } = this.context;
    await this.trial.moveBack();
    const { tree, account, verification } = this.#progress;
    const why = cause ?? (verification ? "uncommitted" : "unfinished");
    await (tree ? workspace.restore(tree) : workspace.capture());
    const { files } = await this.takeChanges();
    for (const note of workspace.submoduleNotes.splice(0)) bus.warn(note, this.story.id);
    const ref =
      files.length > 0 || (verification && why !== "failed") ? await workspace.setAside(this.story.id) : undefined;
    const said = account ? { account, verification } : { account_so_far: this.accountSoFar };
    if (ref) bus.emit({ event: "work_set_aside", story_id: this.story.id, why, ref, ...said });
    await this.leave(workspace.tip);
    conversation.rotateNext("rollback");
    return ref;
  }

  /** Leaves the slot with the files of `tree`, once the work is safe. */
  async leave(tree: string): Promise<void> {
    await this.slot.forgetWorksDependencies();
    await this.slot.workspace.restore(tree);
    this.#isPutAway = true;
    this.context.inFlight.note(this.slot.workspace.root, undefined);
  }
}
