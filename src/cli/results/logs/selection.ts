import type { JournalEvent } from "../../../journal/events.ts";
import { STORY_OUTCOMES } from "../../../journal/records.ts";
import type { CurrentFeature } from "../current-feature.ts";

/** The events of the last run that left any logs. */
export class LastRun {
  /** Those that have not been shown yet. */
  events: JournalEvent[] = [];
  readonly isOver = false;
  readonly #feature: string | undefined;
  #runId: string | undefined;

  /** Without a `feature`, of any. */
  constructor(feature: string | undefined) {
    this.#feature = feature;
  }

  offer(event: JournalEvent): void {
    if (this.#feature !== undefined && event.feature !== this.#feature) return;
    if (event.run_id !== this.#runId && (event.event === "call_started" || event.event === "check_started")) {
      this.#runId = event.run_id;
      this.events = [];
    }
    if (event.run_id === this.#runId) this.events.push(event);
  }
}

/** Every run's work on one story of the feature, or on its review or its planning. */
export class OneStory {
  readonly events: JournalEvent[] = [];
  /** Nothing more is to come, though the run may go on. */
  isOver = false;
  readonly #id: string;
  readonly #feature: CurrentFeature;

  constructor(id: string, feature: CurrentFeature) {
    this.#id = id;
    this.#feature = feature;
  }

  offer(event: JournalEvent): void {
    if (event.event === "run_started") this.isOver = false;
    if (!this.#matches(event)) return;
    this.events.push(event);
    this.isOver ||= event.event in STORY_OUTCOMES;
  }

  #matches(event: JournalEvent): boolean {
    const isCurrent = event.feature === this.#feature.name;
    if ("story_id" in event && event.story_id !== undefined) return isCurrent && event.story_id === this.#id;
    if (this.#feature.storyIds.includes(this.#id)) return false;
    const role = "role" in event ? event.role : event.event.startsWith("review_") && "review";
    // A plan is made before its feature has a backlog.
    return role === this.#id && (isCurrent || role === "plan");
  }
}
