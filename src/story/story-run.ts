import { BudgetTracker } from "../agents/budget.ts";
import { askAgent } from "../agents/caller.ts";
import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import { readDiff } from "../context/diff.ts";
import { storyValues } from "../context/story-values.ts";
import { type Changes, readChanges } from "../git/changes.ts";
import type { EventScope } from "../journal/events.ts";
import type { AgentSummary, Verification } from "../journal/records.ts";
import { shortList } from "../text/format.ts";
import { pathMatcher } from "../text/globs.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { touchedPaths } from "../verify/screen.ts";
import { type JudgeBrief, type Verified, verifyWork } from "../verify/verify-work.ts";
import type { StoryContext } from "./context.ts";
import type { Slot } from "./slot.ts";

/** How far a story's work has come, and so how little must be done again after a stop. */
export interface Progress {
  /** The work as it was handed in. Until then, the files are the only record. */
  tree?: string;
  account?: AgentSummary;
  verification?: Verification;
}

/** One story's work on one slot, from its start until it lands or is set aside. */
export class StoryRun {
  readonly context: StoryContext;
  readonly slot: Slot;
  readonly story: Story;
  readonly meter: BudgetTracker;
  attempt = 0;
  /** The number of the last attempt that it may have. */
  lastAttempt: number;
  gates: Gates;
  progress: Progress = {};
  /** The user has approved what the guards or `paths.askFirst` object to. */
  approved = false;
  /** What the work is compared with, when that is not the slot's tip. */
  base: string | undefined;
  /** The slot may hold work that is neither landed nor set aside. */
  isInFlight = true;

  constructor(context: StoryContext, slot: Slot, story: Story) {
    this.context = context;
    this.slot = slot;
    this.story = story;
    this.lastAttempt = context.config.attempts;
    this.gates = context.gates.current;
    this.meter = new BudgetTracker("story", { ...context.config.budget.story, ...story.budget }, context.bus, story.id);
    this.advance({});
  }

  get scope(): EventScope {
    return { story_id: this.story.id, attempt: this.attempt || undefined };
  }

  /** Notes progress, on disk too, so that a kill loses none of it. */
  advance(progress: Progress): void {
    this.progress = progress;
    const { tree, account, verification } = progress;
    const { root, tip } = this.slot.workspace;
    this.context.inFlight.note(root, {
      storyId: this.story.id,
      base: tip,
      tree,
      landing: account && verification && { account, verification },
    });
  }

  /** Moves the work to another base. If that fails halfway, the work goes back to where it was. */
  async whileMoving<T>(move: () => Promise<T>): Promise<T> {
    const { workspace } = this.slot;
    const { tip } = workspace;
    const result = await move().catch(async (error: unknown) => {
      await workspace.retip(tip);
      throw error;
    });
    this.advance({ tree: workspace.tree });
    return result;
  }

  /** Notes that the work is accounted for. `tip` is the feature branch's, when the story moved it. */
  finish(tip?: string): void {
    this.isInFlight = false;
    this.context.inFlight.note(this.slot.workspace.root, undefined, tip);
  }

  /** The captured work, less what is not the agent's to change: ARC's own files, and what the gates write. */
  async takeChanges(): Promise<Changes> {
    const { workspace } = this.slot;
    const { feature, byProducts, bus } = this.context;
    const changes = await readChanges(workspace.git, workspace.tip, workspace.tree);
    const own = touchedPaths(changes).filter((path) => feature.owns(path, this.story));
    const written = changes.files.filter(
      ({ path, status }) => status === "added" && byProducts.has(path) && !pathMatcher(this.story.files)(path),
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

  /** Checks the captured work. `earlier` spares the judge's fee for work that has passed before. */
  async verify(changes: Changes, account: AgentSummary, earlier?: Verification): Promise<Verified | Refusal> {
    const { context, story, scope, approved } = this;
    const { workspace, checker } = this.slot;
    const undone = workspace.submoduleNotes.splice(0);
    if (undone.length > 0) return refuse("paths", `${undone.join(" ")} A story cannot change a submodule's files.`);
    this.gates = context.gates.forWorkIn(workspace.root, this.gates);
    this.advance({ tree: workspace.tree, account });
    const result = await verifyWork({
      story,
      scope,
      workspace,
      checker,
      changes,
      approved,
      earlier,
      config: context.config,
      base: this.base ?? workspace.tip,
      gates: this.gates,
      deferredGates: context.gates.deferred,
      otherCommands: context.guardedCommands,
      isOwnFile: (path) => context.feature.owns(path, story),
      askJudge: (brief) => this.#askJudge(brief),
    });
    this.advance({
      tree: workspace.tree,
      account,
      verification: result.kind === "verified" ? result.verification : undefined,
    });
    return result;
  }

  async #askJudge(brief: JudgeBrief): Promise<unknown> {
    const { context, story, scope } = this;
    const { workspace, env } = this.slot;
    const { tree } = workspace;
    const { constraints, outOfScope } = context.feature.document.backlog;
    const prompt = async ({ window }: { window: number }): Promise<string> =>
      context.templates.render("judge", {
        ...storyValues(story, context.history.story(story.id).answers),
        ...brief,
        constraints,
        outOfScope,
        outsideScope: brief.outsideScope.join(", "),
        diff: await readDiff(workspace.git, this.base ?? workspace.tip, tree, context.feature.backlogPath, window),
      });
    const { reply } = await askAgent(context, {
      role: "judge",
      route: { tier: "standard" },
      cwd: workspace.root,
      scope,
      env,
      prompt,
      storyBudget: this.meter,
    });
    await workspace.restore(tree);
    return reply;
  }
}
