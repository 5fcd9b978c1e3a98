import path from "node:path";
import pLimit from "p-limit";
import type { Story } from "../backlog/model.ts";
import type { OpenedBacklog } from "../backlog/opening/open.ts";
import type { Config } from "../config/schema.ts";
import { addDecisions, withoutDecisions, withoutRow } from "../context/decisions.ts";
import { answerAsDecision } from "../context/story-values.ts";
import type { Repository } from "../git/repository.ts";
import { currentBranch } from "../git/repository.ts";
import type { EventBus } from "../journal/bus.ts";
import type { History } from "../journal/history.ts";
import type { Decision } from "../journal/records.ts";
import { writeAtomically } from "../os/files.ts";
import { maskFreeText } from "../text/free-text.ts";
import type { Checker } from "../verify/checks/checker.ts";
import type { Refusal } from "../verify/refusal.ts";
import { type BranchChoice, otherDefaultRef } from "../workspace/branch.ts";
import { type Committer, createCommitter } from "../workspace/commit.ts";
import { fastForward } from "../workspace/user/fast-forward.ts";
import { UserMoved } from "../workspace/user/user-moves.ts";
import { Workspace } from "../workspace/workspace.ts";
import { metadataCommitMessage, revertCommitMessage, storyCommitMessage } from "./commits/commit-message.ts";
import { commitMerge, type MergeCommit } from "./commits/merge-commit.ts";
import { commitMetadata } from "./commits/metadata.ts";
import { type CheckedCommit, type CheckedRevert, type CheckedWork, commitStory } from "./commits/story-commit.ts";
import { Feature } from "./feature.ts";
import { type AddedBy, type Fix, fixStories } from "./fix-stories.ts";
import type { CheckoutUse } from "./in-flight.ts";
import { clearFlightRecord, InFlight } from "./in-flight.ts";
import { prepareOwnFiles } from "./own-files.ts";

interface BranchSite {
  config: Config;
  bus: EventBus;
  history: History;
  signal: AbortSignal;
}

/** A story that is ready to land, in a workspace that is on the tip. */
interface StoryChange extends Pick<CheckedCommit, "workspace" | "recheck"> {
  story: Story;
  checker: Checker;
  work: CheckedWork;
  /** More of ARC's files that change with it, by path. */
  records: Record<string, string>;
  /** Puts the work on a later commit, and says so, if that differs in ARC's own files alone. */
  catchUp(tip: string): Promise<boolean>;
  /** The decisions of its earlier work, which leave the log. */
  superseded?: readonly Decision[];
}

/** The only writer of the feature branch. Changes take turns, and each updates the tip, the `Feature` and the flight record together. */
export class FeatureBranch {
  readonly name: string;
  /** The default branch, unless it is this one. */
  readonly defaultRef: string | undefined;
  readonly feature: Feature;
  /** The working tree that has the branch checked out. Beside slots it is the user's, and is never captured or restored. */
  readonly workspace: Workspace;
  readonly inFlight: InFlight;
  /** Set beside slots, where a hook in the checkout would meet the user's unfinished work. */
  lendSlot: ((use: (workspace: Workspace) => Promise<void>) => Promise<void>) | undefined;
  readonly #site: BranchSite;
  readonly #committer: Committer;
  readonly #checkout: CheckoutUse;
  readonly #firstTip: string;
  readonly #queue = pLimit(1);

  /** Commits ARC's own files on the branch, which must be checked out. */
  static async open(
    site: BranchSite,
    repository: Repository,
    choice: BranchChoice,
    opened: OpenedBacklog,
    checkout: CheckoutUse,
  ): Promise<FeatureBranch> {
    const { bus, config, signal } = site;
    const committer = await createCommitter(repository, { timeoutMs: config.timeouts.gate, signal });
    const { files, title } = await prepareOwnFiles(repository, bus, opened);
    await commitMetadata(
      committer,
      repository,
      files,
      metadataCommitMessage(config.commit.message, bus.feature, title),
    );
    const feature = new Feature(repository.root, opened.path, opened.document);
    if (committer.runsPrograms()) feature.reread(repository.root);
    const position = { branch: choice.name, tip: await repository.git.run("rev-parse", "HEAD") };
    const workspace = await Workspace.open(repository, bus, position, { holdsUsersWork: checkout === "accepted" });
    return new FeatureBranch(site, committer, choice, feature, workspace, checkout);
  }

  private constructor(
    site: BranchSite,
    committer: Committer,
    choice: BranchChoice,
    feature: Feature,
    workspace: Workspace,
    checkout: CheckoutUse,
  ) {
    this.#checkout = checkout;
    this.name = choice.name;
    this.defaultRef = otherDefaultRef(choice);
    this.feature = feature;
    this.workspace = workspace;
    this.#site = site;
    this.#committer = committer;
    this.#firstTip = workspace.tip;
    const { name: branch, tip, defaultRef } = this;
    const record = { feature: feature.name, backlogPath: feature.backlogPath, branch, tip, defaultRef, checkout };
    this.inFlight = new InFlight(workspace.repository, record);
  }

  get tip(): string {
    return this.workspace.tip;
  }

  /** Makes checked work the next commit, with its `passes` and its decisions. */
  addStoryCommit(change: StoryChange): Promise<Refusal | undefined> {
    return this.#queue(async () => {
      await this.#stopIfUserMoved();
      if (change.workspace.tip !== this.tip && !(await change.catchUp(this.tip)))
        throw new Error(`${change.story.id} was checked on another commit.`);
      return this.#commitStory(change);
    });
  }

  /** Commits the files that its workspace has captured as the undoing of a story, once they pass `check`. It skips the story, and drops its decisions. */
  addRevertCommit(
    story: Story,
    undone: readonly { commit: string }[],
    check: () => Promise<CheckedRevert | Refusal>,
  ): Promise<Refusal | undefined> {
    const { feature, workspace, inFlight } = this;
    const { bus, config } = this.#site;
    const recheck = async (): Promise<CheckedRevert | Refusal> => {
      const result = await check();
      if (result.kind === "checked") inFlight.noteRevert({ storyId: story.id, tree: workspace.tree });
      return result;
    };
    return this.#queue(async () => {
      const work = await recheck();
      if (work.kind === "refused") return work;
      const document = feature.document.withPassed(story.id, false).withSkipped(story.id, true);
      const commit: CheckedCommit<CheckedRevert> = {
        name: story.id,
        workspace,
        recheck,
        records: {
          [feature.backlogPath]: document.bytes,
          [feature.paths.decisions]: withoutRow(feature.decisions, story.id),
        },
        message: () => revertCommitMessage(config.commit.message, feature.name, story, undone),
        isOwnFile: (file) => feature.owns(file, story),
      };
      const refusal = await commitStory(this.#committer, commit, work);
      if (refusal) return refusal;
      feature.reread(workspace.root);
      bus.emit({ event: "story_reverted", story_id: story.id, commit: this.tip });
      inFlight.note(workspace.root, undefined, this.tip);
      return undefined;
    });
  }

  /** Makes a checked merge, in the branch's own workspace, the next commit. */
  addMergeCommit<Work extends { kind: "checked" }>(merge: MergeCommit<Work>): Promise<Refusal | undefined> {
    return this.#queue(async () => {
      const refusal = await commitMerge(this.#committer, this.inFlight, merge);
      if (refusal) return refusal;
      this.inFlight.noteSync(undefined, this.tip);
      this.feature.reread(this.workspace.root);
      return undefined;
    });
  }

  /** Adds stories to the backlog, in a commit of their own, and gives their ids. */
  async addFixStories(addedBy: AddedBy, fixes: readonly Fix[]): Promise<string[]> {
    const { stories: backlog, backlogPath, document } = this.feature;
    const stories = fixStories(backlog, addedBy, fixes);
    const ids = stories.map(({ id }) => id);
    await this.commitOwnFile(backlogPath, document.withStories(stories).bytes, `Add ${ids.join(", ")} to the backlog`);
    return ids;
  }

  /** For use while a slot is free. */
  commitOwnFile(file: string, content: Buffer | string, title: string): Promise<void> {
    const { feature } = this;
    const message = metadataCommitMessage(this.#site.config.commit.message, feature.name, title);
    const commitIn = async (workspace: Workspace): Promise<void> => {
      writeAtomically(path.join(workspace.root, file), content);
      await commitMetadata(this.#committer, workspace.repository, [file], message);
      workspace.committed(await workspace.git.run("rev-parse", "HEAD"));
      await workspace.restore(workspace.tip);
      if (workspace !== this.workspace) await this.#fastForward(workspace.tip);
      feature.reread(workspace.root);
      this.inFlight.note(workspace.root, undefined, this.tip);
    };
    return this.#queue(() => this.lendSlot?.(commitIn) ?? commitIn(this.workspace));
  }

  /** Work that could not be set aside, as on a full disk, stays where it is, and the flight record tells the next run of it. */
  async close(): Promise<void> {
    if (!this.inFlight.isIdle) return;
    const { workspace } = this;
    // A move of the user's that only shows now leaves the files theirs, and the run has nothing more to stop.
    if (this.#checkout === "story")
      await workspace.restore(this.tip).catch((error: unknown) => workspace.isGivenUp || Promise.reject(error));
    if (this.tip === this.#firstTip && !workspace.isGivenUp) workspace.usersIndex?.putBack();
    clearFlightRecord(workspace.repository);
  }

  /** Where stories are built in the checkout, its workspace sees to this. */
  async #stopIfUserMoved(): Promise<void> {
    if (this.#checkout !== "shared") return;
    const { git } = this.workspace;
    const [current, head] = await Promise.all([currentBranch(git), git.resolve(`refs/heads/${this.name}`)]);
    if (current !== this.name) throw new UserMoved(this.name, `it is on ${current ?? "no branch"} now`);
    if (head !== this.tip) throw new UserMoved(this.name, `it is at ${head?.slice(0, 7)} now`);
  }

  /** Moves the branch to a slot's commit, and the user's files with it. If they cannot follow, neither moves. */
  async #fastForward(commit: string): Promise<void> {
    await this.#stopIfUserMoved();
    this.inFlight.noteMove(commit);
    try {
      const { repository, savedWork } = this.workspace;
      const move = { branch: this.name, from: this.tip, to: commit, backlogPath: this.feature.backlogPath };
      const notes = await fastForward(repository, savedWork, move);
      this.workspace.committed(commit);
      for (const note of notes) this.#site.bus.warn(note);
    } finally {
      this.inFlight.noteMove(undefined);
    }
  }

  async #commitStory(change: StoryChange): Promise<Refusal | undefined> {
    const { feature } = this;
    const { bus, config, history } = this.#site;
    const { story, workspace, checker, work } = change;
    const { tree } = workspace;
    const decided = [...history.story(story.id).answers.map(answerAsDecision), ...work.account.decisions];
    const document = feature.document.withPassed(story.id);
    const standing = withoutDecisions(feature.decisions, story.id, change.superseded ?? []);
    const decisions = addDecisions(standing, feature.name, story.id, maskFreeText(undefined, decided));
    const commit: CheckedCommit = {
      ...change,
      name: story.id,
      records: { [feature.backlogPath]: document.bytes, [feature.paths.decisions]: decisions, ...change.records },
      message: ({ account, verification }) =>
        storyCommitMessage(config.commit.message, feature.name, story, account, verification),
      isOwnFile: (file) => feature.owns(file, story),
    };
    const refusal = await commitStory(this.#committer, commit, work);
    if (refusal) return refusal;

    if (workspace !== this.workspace) {
      await this.#fastForward(workspace.tip).catch(async (error: unknown) => {
        // The work is set aside next, and must again be a change on the branch's tip.
        if (this.tip !== workspace.tip) await workspace.retip(this.tip);
        throw error;
      });
    }
    Object.assign(feature, { document, decisions });
    if (this.#committer.runsPrograms()) feature.reread(workspace.root);
    else checker.carryOver(tree, this.tip);
    const { proofs, outsideScope, redProof, flags } = work.verification;
    bus.emit({
      event: "story_passed",
      story_id: story.id,
      title: story.title,
      commit: this.tip,
      unverified: proofs.filter(({ proof }) => proof === "unverified").map(({ criterion }) => criterion),
      outside_scope: outsideScope,
      flags,
      red_proof: redProof,
      stale: work.stale.length > 0 ? work.stale : undefined,
    });
    // Last, so that after a kill the next run knows to write the event.
    this.inFlight.note(workspace.root, undefined, this.tip);
    return undefined;
  }
}
