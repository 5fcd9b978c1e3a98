import type { Listener } from "./bus.ts";
import type { JournalEvent } from "./events.ts";
import { readJournal } from "./read.ts";
import type { Finding } from "./records.ts";
import { SpendHistory } from "./spend-history.ts";
import { Tally } from "./tally.ts";
import { TimeHistory } from "./time-history.ts";

/** What counts against a story's budget. */
export interface StorySpend {
  usage: Tally;
  /** The time that its calls and checks took. */
  timeMs: number;
}

/** What is known of a story since it last passed. */
export interface StoryHistory {
  /** How its last turn ended. Absent when it is free to run. */
  stop?: JournalEvent<"story_failed" | "story_waiting">;
  /** The last failure, even when a later turn was cut short. */
  failure?: JournalEvent<"story_failed">;
  work?: JournalEvent<"work_set_aside">;
  answers: { question: string; answer: string }[];
  hints?: string[];
  /** No attempt has begun since its last hint. */
  hasNewHint?: boolean;
  /** The user has approved its `work`, which has not been checked since. */
  isApproved?: boolean;
  /** The run that is working on it, unless that run has ended. */
  startedIn?: string;
  /** Over all runs since it last failed. */
  spent?: StorySpend;
}

export interface ReviewHistory {
  last?: JournalEvent<"review_completed">;
  /** The stories that the last review's findings became. */
  fixIds?: string[];
  /** Every review, oldest first, with the stories that its findings became. */
  all: { findings: Finding[]; fixIds: string[] }[];
  /** The last try gave no readable review. */
  failed: boolean;
  /** Fix loops since the last story that was not a fix. */
  rounds: number;
}

/** One feature's part of the journal, folded. As a listener it stays current during a run. */
export class History implements Listener {
  readonly review: ReviewHistory = { all: [], failed: false, rounds: 0 };
  readonly spend: SpendHistory;
  readonly time = new TimeHistory();
  /** Those of stories, and of their reverts. */
  readonly passedCommits = new Set<string>();
  /** The ids of the stories that have passed, even if they are open again. */
  readonly everPassed = new Set<string>();
  /** The tracked files that the checks of the last passed story wrote otherwise. */
  staleFiles: string[] = [];
  /** Whether the gates with `when: end` have passed since the last story did. Undefined when the journal has neither. */
  endGatesPassed: boolean | undefined;
  lastRun: JournalEvent<"run_started"> | undefined;
  /** How the last run ended, if it has. */
  lastEnd: JournalEvent<"run_completed" | "follow_ended"> | undefined;
  /** The start of a following of the pull request, until that ends. */
  following: JournalEvent<"follow_started"> | undefined;
  /** As it was last published, and what has been seen of it since. */
  pullRequest: { url: string; commit: string; state: "open" | "merged" | "closed" } | undefined;
  /** The ids of the orders that have been carried out. */
  readonly orders = new Set<string>();
  readonly #feature: string;
  readonly #stories = new Map<string, StoryHistory>();
  readonly #fixIds = new Set<string>();

  constructor(file: string, feature: string) {
    this.#feature = feature;
    this.spend = new SpendHistory(feature);
    readJournal(file, (event) => this.onEvent(event));
  }

  story(id: string): StoryHistory {
    const story = this.#stories.get(id) ?? { answers: [] };
    this.#stories.set(id, story);
    return story;
  }

  /** What the journal alone says of a story that has not passed. `liveRun` is the run that is at work now, if any. */
  stateOf(id: string, liveRun?: string): "running" | "failed" | "waiting" | undefined {
    const { stop, startedIn } = this.#stories.get(id) ?? {};
    if (liveRun !== undefined && startedIn === liveRun) return "running";
    return stop && (stop.event === "story_failed" ? "failed" : "waiting");
  }

  /** The stories that wait for a person. */
  waiting(): Set<string> {
    return new Set([...this.#stories].filter(([, { stop }]) => stop?.event === "story_waiting").map(([id]) => id));
  }

  onEvent(event: JournalEvent): void {
    this.spend.add(event);
    this.time.add(event);
    if (event.feature !== this.#feature) return;
    this.#foldStories(event);
    this.#foldSpend(event);
    this.#foldReview(event);
    this.#foldOrders(event);
    if (event.event === "run_started") [this.lastRun, this.lastEnd] = [event, undefined];
    if (event.event === "run_completed" || event.event === "follow_ended") this.lastEnd = event;
    if (event.event === "follow_started") this.following = event;
    if (event.event === "follow_ended") this.following = undefined;
    if (event.event === "pull_request_published") this.pullRequest = { ...event, state: "open" };
    if (event.event === "pull_request_closed" && this.pullRequest)
      this.pullRequest.state = event.merged ? "merged" : "closed";
  }

  #foldOrders(event: JournalEvent): void {
    if ("order" in event && event.order !== undefined) this.orders.add(event.order);
    if (!("story_id" in event) || event.story_id === undefined) return;
    const change = (changes: Partial<StoryHistory>): void =>
      void Object.assign(this.story(event.story_id ?? ""), changes);
    switch (event.event) {
      case "story_hinted":
        change({ hints: [...(this.story(event.story_id).hints ?? []), event.hint], hasNewHint: true });
        break;
      case "story_approved":
        change({ isApproved: true, stop: undefined });
        break;
      case "story_skipped":
        change({ startedIn: undefined });
        break;
      // An approval covers the work that the user saw, and none that an agent does afterwards.
      case "attempt_started":
        change({ isApproved: false, hasNewHint: false });
        break;
      case "story_failed":
      case "story_waiting":
        change({ isApproved: false });
        break;
    }
  }

  #foldStories(event: JournalEvent): void {
    // An approval that is cut short leaves the story, and the work to approve, as they were.
    const isApproval = this.lastRun?.command === "approve";
    switch (event.event) {
      case "story_started": {
        const story = Object.assign(this.story(event.story_id), { startedIn: event.run_id });
        if (!isApproval) story.stop = undefined;
        break;
      }
      case "story_passed":
        this.#stories.delete(event.story_id);
        this.passedCommits.add(event.commit);
        this.everPassed.add(event.story_id);
        this.staleFiles = event.stale ?? [];
        this.endGatesPassed = false;
        break;
      case "story_reverted":
        this.#stories.delete(event.story_id);
        this.passedCommits.add(event.commit);
        this.endGatesPassed = false;
        this.review.rounds = 0;
        break;
      case "branch_synced":
      case "end_gates_passed":
        this.endGatesPassed = event.event === "end_gates_passed";
        break;
      case "story_failed": {
        const story = Object.assign(this.story(event.story_id), { stop: event, failure: event, startedIn: undefined });
        if (story.work?.why !== "failed") story.work = undefined;
        break;
      }
      case "story_waiting":
        Object.assign(this.story(event.story_id), { stop: event, startedIn: undefined });
        break;
      case "question_answered": {
        const story = this.story(event.story_id);
        story.answers.push({ question: event.question, answer: event.answer });
        story.stop = undefined;
        // An answer to held work sends it back to the agent.
        story.work &&= { ...story.work, why: "question" };
        break;
      }
      case "work_set_aside":
        if (event.story_id === undefined || event.why === "overwritten") break;
        if ((isApproval || this.story(event.story_id).isApproved) && ["unfinished", "killed"].includes(event.why))
          break;
        this.story(event.story_id).work = event;
        break;
    }
  }

  #foldSpend(event: JournalEvent): void {
    const story = "story_id" in event && event.story_id !== undefined && this.#stories.get(event.story_id);
    if (!story) return;
    if (event.event === "story_failed") story.spent = undefined;
    if (story.startedIn !== event.run_id) return;
    if (event.event !== "token_usage" && event.event !== "call_finished" && event.event !== "check_finished") return;
    story.spent ??= { usage: new Tally(), timeMs: 0 };
    if (event.event === "token_usage") story.spent.usage.addUsage(event);
    else story.spent.timeMs += event.duration_ms;
  }

  #foldReview(event: JournalEvent): void {
    switch (event.event) {
      case "run_started":
        // Asking for a review by name gives its findings new fix loops.
        if (event.command === "review") this.review.rounds = 0;
        break;
      case "review_completed":
        Object.assign(this.review, { last: event, fixIds: undefined, failed: false });
        this.review.all.push({ findings: event.details, fixIds: [] });
        break;
      case "review_failed":
        this.review.failed = true;
        break;
      case "review_fixes_planned":
        this.review.fixIds = event.story_ids;
        this.review.all.at(-1)?.fixIds.push(...event.story_ids);
        this.review.rounds++;
        for (const id of event.story_ids) this.#fixIds.add(id);
        break;
      case "story_started":
        if (event.added_by) this.#fixIds.add(event.story_id);
        break;
      case "story_passed":
        if (!this.#fixIds.has(event.story_id)) this.review.rounds = 0;
        break;
    }
  }
}
