import type { Activity } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { type Role, STORY_OUTCOMES } from "../../journal/records.ts";
import { type Spend, sumOf, Tally } from "../../journal/tally.ts";
import { oneLine } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";

/** Work in progress: a story, or something that belongs to none, such as the review. */
export interface Job {
  name: string;
  title: string;
  startedAt: number;
  doing: string;
  model?: string;
  attempt?: number;
  /** The share of its session's window that is in use. */
  context?: number;
}

const LONGEST_NOTE = 300;
const WORDS: Record<Role, { name: string; doing: string }> = {
  implement: { name: "Agent", doing: "the agent is working" },
  judge: { name: "Judge", doing: "the judge is reading the change" },
  review: { name: "Review", doing: "the reviewer is reading the branch" },
  plan: { name: "Planning", doing: "the planner is working" },
};

/** What is going on in a run, as far as its events tell. */
export class LiveState {
  /** By story id. Work without a story has the key undefined. */
  readonly jobs = new Map<string | undefined, Job>();
  readonly ended = new Map<string, "passed" | "failed" | "waiting">();
  readonly limits = new Map<string, JournalEvent<"limit_reached">>();
  startedAt: number | undefined;
  parallel = 1;
  /** The time that the ended stories took, added up. */
  storyTimeMs = 0;
  readonly #tallies = new Map<string | undefined, Tally>();

  get spend(): Spend {
    return sumOf([...this.#tallies.values()]).spend;
  }

  onEvent(event: JournalEvent): void {
    const time = Date.parse(event.timestamp);
    const id = "story_id" in event ? event.story_id : undefined;
    this.startedAt ??= time;
    switch (event.event) {
      case "run_started":
        this.parallel = event.parallel;
        break;
      case "story_started":
        this.ended.delete(event.story_id);
        this.jobs.set(id, {
          name: oneLine(event.story_id),
          title: oneLine(event.title),
          startedAt: time,
          doing: "starting",
        });
        break;
      case "attempt_started":
        this.#update(id, { model: oneLine(event.model), attempt: event.attempt });
        break;
      case "call_started":
        this.#tally(id).startCall();
        if (id === undefined) this.#openStoryless(WORDS[event.role].name, time, oneLine(event.model));
        this.#update(id, { doing: WORDS[event.role].doing });
        break;
      case "check_started":
        if (id === undefined) this.#openStoryless("Checks", time);
        this.#update(id, { doing: oneLine(`checking: ${event.command}`, LONGEST_NOTE) });
        break;
      case "call_finished":
      case "check_finished":
        if (event.event === "call_finished") this.#tally(id).finishCall(event.duration_ms);
        if (id === undefined) this.jobs.delete(id);
        else this.#update(id, { doing: "ARC is looking at the result" });
        break;
      case "session_rotated":
        this.#update(id, { context: undefined });
        break;
      case "token_usage":
        this.#use(event);
        break;
      case "limit_reached":
        this.limits.set(event.agent, event);
        break;
      case "story_skipped":
        this.jobs.delete(id);
        break;
      case "question_answered":
      case "story_approved":
      case "story_reopened":
        this.ended.delete(event.story_id);
        break;
      case "story_passed":
      case "story_failed":
      case "story_waiting":
        this.#end(event.story_id, STORY_OUTCOMES[event.event], time);
    }
  }

  onActivity({ storyId, text }: Activity): void {
    const line = oneLine(mask(text).slice(0, LONGEST_NOTE));
    // The reply's JSON and its fence say nothing at a glance.
    if (/^[^`{}[\]"]/.test(line)) this.#update(storyId, { doing: line });
  }

  #use(usage: JournalEvent<"token_usage">): void {
    const { story_id, role, context_tokens, context_window } = usage;
    this.#tally(story_id).addUsage(usage);
    // The judge has a session of its own, which would make the story's gauge jump.
    if (role !== "judge" && context_tokens && context_window) {
      this.#update(story_id, { context: context_tokens / context_window });
    }
  }

  #end(id: string, outcome: "passed" | "failed" | "waiting", time: number): void {
    this.storyTimeMs += time - (this.jobs.get(id)?.startedAt ?? time);
    this.ended.set(id, outcome);
    this.jobs.delete(id);
  }

  #openStoryless(name: string, startedAt: number, model?: string): void {
    this.jobs.set(undefined, { name, title: "", startedAt, doing: "", model });
  }

  #update(id: string | undefined, changes: Partial<Job>): void {
    const job = this.jobs.get(id);
    if (job) Object.assign(job, changes);
  }

  #tally(id: string | undefined): Tally {
    const tally = this.#tallies.get(id) ?? new Tally();
    this.#tallies.set(id, tally);
    return tally;
  }
}
