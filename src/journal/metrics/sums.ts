import { STORY_OUTCOMES } from "../records.ts";
import { Tally } from "../tally.ts";
import type { Entry } from "./entry.ts";

/** What one model used in one role. */
export class Share extends Tally {
  readonly model: string;
  readonly role: string;

  constructor(model: string, role: string) {
    super();
    this.model = model;
    this.role = role;
  }
}

/** The sums of one story, or of a feature's work that belongs to no story. */
export interface Work {
  feature: string;
  id: string | undefined;
  title: string;
  complexity?: string;
  outcome: "passed" | "failed" | "waiting" | "unfinished" | "reverted";
  /** Undefined until an attempt has been accepted or refused. */
  passedFirstTime?: boolean;
  failedAttempts: number;
  rotations: number;
  estimatedTokens?: number;
  timeMs: number;
  shares: Share[];
}

/** A story that is being worked on. */
interface ActiveStory {
  lastSeen: number;
  attempt?: Tally;
}

/** Sums a journal's events. It keeps a record a story and none an event, so a long journal takes no more memory. */
export class JournalSums {
  readonly onFailedAttempts = new Tally();
  readonly rotations = new Map<string, number>();
  runs = 0;
  timeMs = 0;
  checkMs = 0;
  readonly #features = new Map<string, Map<string | undefined, Work>>();
  readonly #activeStories = new Map<Work, ActiveStory>();
  /** Each feature's latest. Several features may run at once. */
  readonly #runs = new Map<string, { id: string | undefined; lastSeen: number }>();

  get works(): Work[] {
    return [...this.#features.values()].flatMap((works) => [...works.values()]);
  }

  add(entry: Entry): void {
    const time = Date.parse(entry.timestamp ?? "");
    if (entry.event === "run_started") this.#startRun(entry, time);
    else this.#passTime(entry, time);
    switch (entry.event) {
      case "story_started":
        this.#startStory(entry, time);
        break;
      case "attempt_started":
        this.#startAttempt(entry, time);
        break;
      case "attempt_failed":
        this.#failAttempt(this.#work(entry));
        break;
      case "call_started":
        for (const tally of this.#tallies(entry)) tally.startCall();
        break;
      case "token_usage":
        for (const tally of this.#tallies(entry)) tally.addUsage(entry);
        break;
      case "call_finished":
        for (const tally of this.#tallies(entry)) tally.finishCall(entry.duration_ms ?? 0);
        break;
      case "check_finished":
        this.checkMs += entry.duration_ms ?? 0;
        break;
      case "session_rotated":
        this.#rotate(entry);
        break;
      case "story_reopened":
        this.#takeBack(entry, "unfinished");
        break;
      case "story_reverted":
        this.#takeBack(entry, "reverted");
        break;
      case "story_passed":
      case "story_failed":
      case "story_waiting":
        this.#endStory(entry, STORY_OUTCOMES[entry.event]);
    }
  }

  #startRun(entry: Entry, time: number): void {
    this.runs++;
    const { feature = "", run_id: id } = entry;
    this.#runs.set(feature, { id, lastSeen: time });
    for (const work of this.#activeStories.keys()) if (work.feature === feature) this.#activeStories.delete(work);
  }

  /** Time counts from event to event within a run, so the night after a kill is not in it. */
  #passTime(entry: Entry, time: number): void {
    const run = this.#runs.get(entry.feature ?? "");
    if (!run || run.id !== entry.run_id) return;
    this.timeMs += advance(run, time);
    // Nor is the wait for a person.
    if (entry.event === "run_waiting") run.lastSeen = Number.NaN;
    const work = this.#features.get(entry.feature ?? "")?.get(entry.story_id ?? undefined);
    const active = work && this.#activeStories.get(work);
    if (active) work.timeMs += advance(active, time);
  }

  #startStory(entry: Entry, time: number): ActiveStory {
    const work = this.#work(entry);
    work.title = entry.title ?? work.title;
    work.complexity = entry.complexity ?? work.complexity;
    work.estimatedTokens ??= entry.estimated_tokens ?? undefined;
    work.outcome = "unfinished";
    const active = { lastSeen: time };
    this.#activeStories.set(work, active);
    return active;
  }

  #startAttempt(entry: Entry, time: number): void {
    const active = this.#activeStories.get(this.#work(entry)) ?? this.#startStory(entry, time);
    active.attempt = new Tally();
    for (const tally of this.#tallies(entry)) tally.attempts++;
  }

  #failAttempt(work: Work): void {
    work.failedAttempts++;
    work.passedFirstTime ??= false;
    const active = this.#activeStories.get(work);
    if (!active?.attempt) return;
    this.onFailedAttempts.add(active.attempt);
    active.attempt = undefined;
  }

  #rotate(entry: Entry): void {
    const reason = entry.reason ?? "unknown";
    this.rotations.set(reason, (this.rotations.get(reason) ?? 0) + 1);
    this.#work(entry).rotations++;
  }

  #endStory(entry: Entry, outcome: Work["outcome"]): void {
    const work = this.#work(entry);
    work.title = entry.title ?? work.title;
    work.outcome = outcome;
    // The user's own work, which `arc accept` lands, was no attempt.
    if (outcome !== "waiting" && work.shares.some(({ attempts }) => attempts > 0)) {
      work.passedFirstTime ??= outcome === "passed";
    }
    this.#activeStories.delete(work);
  }

  /** A story that passed in another clone has no figures here, and gets none. */
  #takeBack({ feature = "", story_id }: Entry, outcome: Work["outcome"]): void {
    const work = story_id ? this.#features.get(feature)?.get(story_id) : undefined;
    if (work) work.outcome = outcome;
  }

  /** The sums that a call counts towards. */
  #tallies(entry: Entry): Tally[] {
    const work = this.#work(entry);
    const [model, role] = [entry.model ?? "unknown", entry.role ?? "implement"];
    let share = work.shares.find((each) => each.model === model && each.role === role);
    if (!share) {
      share = new Share(model, role);
      work.shares = work.shares.concat(share);
    }
    const attempt = this.#activeStories.get(work)?.attempt;
    return attempt ? [share, attempt] : [share];
  }

  #work({ feature = "", story_id }: Entry): Work {
    const id = story_id ?? undefined;
    const works = this.#features.get(feature) ?? new Map<string | undefined, Work>();
    const work = works.get(id) ?? {
      feature,
      id,
      title: "",
      outcome: "unfinished",
      failedAttempts: 0,
      rotations: 0,
      timeMs: 0,
      shares: [],
    };
    this.#features.set(feature, works.set(id, work));
    return work;
  }
}

/** The time since the clock was last read. A missing timestamp, or a clock that was set back, adds none. */
function advance(clock: { lastSeen: number }, time: number): number {
  if (Number.isNaN(time)) return 0;
  const passed = time - clock.lastSeen || 0;
  clock.lastSeen = time;
  return Math.max(passed, 0);
}
