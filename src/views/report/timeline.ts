import type { JournalEvent } from "../../journal/events.ts";
import { readJournal } from "../../journal/read.ts";

/** An attempt, or a review when there is no story. */
export interface Span {
  storyId: string | undefined;
  start: number;
  end: number;
  result: "passed" | "refused" | "waiting" | "unfinished" | "review";
}

/** Why an attempt was refused. Work that a person handed in or approved has no attempt. */
export type RefusedWork = Pick<JournalEvent<"story_failed">, "reason" | "layer" | "detail"> & {
  attempt?: number;
  model?: string;
};

/** How full a session was at one moment, as a share of its window. */
export type ContextPoint = [time: number, share: number];

/** How a feature's runs went. Times are milliseconds of work: the pauses between runs are left out. */
export class Timeline {
  readonly spans: Span[] = [];
  readonly sessions = new Map<string, ContextPoint[]>();
  readonly rotations: { point: ContextPoint; reason: string }[] = [];
  readonly refusals = new Map<string, RefusedWork[]>();
  readonly flakyChecks: JournalEvent<"check_flaky">[] = [];
  lastRun: JournalEvent<"run_started"> | undefined;
  /** Undefined while a run is going, and after a kill. */
  ending: JournalEvent<"run_completed"> | undefined;
  /** The last commit that ARC made of code that it had checked. */
  checkedCommit: string | undefined;
  /** What the last review compared the branch with. */
  reviewBase: string | undefined;
  duration = 0;
  #last: { runId: string; time: number } | undefined;
  readonly #open = new Map<string | undefined, Span>();

  static read(journal: string, feature: string): Timeline {
    const timeline = new Timeline();
    readJournal(journal, (event) => {
      if (event.feature === feature) timeline.add(event);
    });
    return timeline;
  }

  add(event: JournalEvent): void {
    this.#passTime(event);
    switch (event.event) {
      case "run_started":
        this.lastRun = event;
        this.ending = undefined;
        this.#open.clear();
        break;
      case "run_completed":
        this.ending = event;
        this.#open.clear();
        break;
      case "attempt_started":
        this.#start(event.story_id);
        break;
      case "attempt_failed":
      case "story_failed":
        this.#noteRefusal(event);
        this.#finish(event.story_id, "refused");
        break;
      case "story_passed":
        this.#finish(event.story_id, "passed");
        this.checkedCommit = event.commit;
        break;
      case "story_reverted":
      case "branch_synced":
        this.checkedCommit = event.commit;
        break;
      case "story_waiting":
        this.#finish(event.story_id, "waiting");
        break;
      case "review_started":
        this.#start(undefined);
        break;
      case "review_completed":
        this.#finish(undefined, "review");
        this.reviewBase = event.base;
        break;
      case "review_failed":
        this.#finish(undefined, "unfinished");
        break;
      case "check_flaky":
        this.flakyChecks.push(event);
        break;
      case "token_usage":
        this.#noteContext(event);
        break;
      case "session_rotated":
        this.#noteRotation(event);
    }
  }

  #passTime({ run_id: runId, timestamp }: JournalEvent): void {
    const time = Date.parse(timestamp);
    if (Number.isNaN(time)) return;
    if (this.#last?.runId === runId) this.duration += Math.max(0, time - this.#last.time);
    this.#last = { runId, time };
    for (const span of this.#open.values()) span.end = this.duration;
  }

  #start(storyId: string | undefined): void {
    const span: Span = { storyId, start: this.duration, end: this.duration, result: "unfinished" };
    this.spans.push(span);
    this.#open.set(storyId, span);
  }

  #finish(storyId: string | undefined, result: Span["result"]): void {
    const span = this.#open.get(storyId);
    if (span) span.result = result;
    this.#open.delete(storyId);
  }

  /** A story's failure mostly repeats its last attempt's. */
  #noteRefusal(event: JournalEvent<"attempt_failed" | "story_failed">): void {
    const earlier = this.refusals.get(event.story_id) ?? [];
    const isNew = event.event === "attempt_failed" || (event.detail && event.detail !== earlier.at(-1)?.detail);
    if (isNew) this.refusals.set(event.story_id, [...earlier, event]);
  }

  /** Only the sessions that implement stories are reused, so only they can fill up. */
  #noteContext({ role, session_id: id = "", context_tokens, context_window }: JournalEvent<"token_usage">): void {
    if (role !== "implement" || !context_tokens || !context_window) return;
    const points = this.sessions.get(id) ?? [];
    points.push(this.#point(context_tokens, context_window));
    this.sessions.set(id, points);
  }

  #noteRotation({ session_id: id, context_tokens, context_window, reason }: JournalEvent<"session_rotated">): void {
    const point = this.#point(context_tokens, context_window);
    this.rotations.push({ point, reason });
    this.sessions.get(id)?.push(point);
  }

  #point(tokens: number, window: number): ContextPoint {
    return [this.duration, window > 0 ? tokens / window : 0];
  }
}
