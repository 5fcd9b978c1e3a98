import { mask } from "../text/secrets.ts";
import type { JournalEvent } from "./events.ts";

/** What one attempt at a story takes beside its gates. */
export interface StoryTime {
  agentMs: number;
  judgeMs: number;
  /** The criteria's commands, and the runs on other trees, such as the red proof. */
  proofsMs: number;
}

// Only the latest count, since agents change and suites grow.
const KEPT_STORIES = 20;
const KEPT_RUNS = 5;
const CRITERION = /^criterion \d+$/;

/** How long the stories and checks of every feature have taken lately, to estimate the next. */
export class TimeHistory {
  readonly #open = new Map<string, StoryTime>();
  readonly #passed: StoryTime[] = [];
  readonly #checks = new Map<string, { command: string; runs: number[] }>();
  readonly #criteria: number[] = [];

  add(event: JournalEvent): void {
    if (event.event === "check_finished" && event.ok) this.#addCheck(event);
    if ("story_id" in event && event.story_id !== undefined)
      this.#addToStory(`${event.feature} ${event.story_id}`, event);
  }

  /** The mean of the latest passed stories, and how many those are. */
  get story(): (StoryTime & { samples: number }) | undefined {
    const samples = this.#passed.length;
    const mean = (part: keyof StoryTime): number => this.#passed.reduce((sum, time) => sum + time[part], 0) / samples;
    if (samples === 0) return undefined;
    return { agentMs: mean("agentMs"), judgeMs: mean("judgeMs"), proofsMs: mean("proofsMs"), samples };
  }

  /** The usual time of a criterion's own command. */
  get criterionMs(): number | undefined {
    return median(this.#criteria);
  }

  /** The usual time of a gate or of `setup`, unless its command has changed since. */
  checkMs(name: string, command: string): number | undefined {
    const known = this.#checks.get(name);
    return known?.command === mask(command) ? median(known.runs) : undefined;
  }

  #addCheck({ check, command, duration_ms }: JournalEvent<"check_finished">): void {
    const known = this.#checks.get(check);
    const runs = CRITERION.test(check) ? this.#criteria : known?.command === command ? known.runs : [];
    keep(runs, duration_ms, KEPT_RUNS);
    if (!isProof(check)) this.#checks.set(check, { command, runs });
  }

  // A retry only mends, so the agent's time is the first attempt's. Only the last is sure to get through every check.
  #addToStory(id: string, event: JournalEvent): void {
    if (event.event === "story_started") this.#open.set(id, { agentMs: 0, judgeMs: 0, proofsMs: 0 });
    const time = this.#open.get(id);
    if (!time) return;
    switch (event.event) {
      case "attempt_started":
        Object.assign(time, { judgeMs: 0, proofsMs: 0 });
        break;
      case "call_finished":
        if (event.role === "judge") time.judgeMs += event.duration_ms;
        if (event.role === "implement" && event.attempt === 1) time.agentMs += event.duration_ms;
        break;
      case "check_finished":
        if (isProof(event.check)) time.proofsMs += event.duration_ms;
        break;
      case "story_passed":
        // Work that a person did says nothing of the agent.
        if (time.agentMs > 0) keep(this.#passed, time, KEPT_STORIES);
        this.#open.delete(id);
        break;
      case "story_failed":
      case "story_waiting":
        this.#open.delete(id);
        break;
    }
  }
}

/** A run for another purpose than the gate's own is named like `red proof: test`. */
function isProof(check: string): boolean {
  return CRITERION.test(check) || check.includes(": ");
}

function keep<Item>(latest: Item[], item: Item, most: number): void {
  if (latest.push(item) > most) latest.shift();
}

function median(values: readonly number[]): number | undefined {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
