import type { GateCost, TimedWork } from "../doctor/slow-gate.ts";
import type { JournalEvent } from "../journal/events.ts";

interface CheckTimes {
  runs: number;
  ms: number;
  stories: Set<string>;
}

// With one story, running a gate at the end instead saves little.
const LEAST_STORIES = 2;

/** Where a run's working time went, for its summary. */
export class RunTime {
  readonly #checks = new Map<string, CheckTimes>();
  #ms = 0;

  add(event: JournalEvent): void {
    if (event.event !== "call_finished" && event.event !== "check_finished") return;
    this.#ms += event.duration_ms;
    if (event.event === "call_finished") return;
    const times = this.#checks.get(event.check) ?? { runs: 0, ms: 0, stories: new Set() };
    this.#checks.set(event.check, times);
    times.runs++;
    times.ms += event.duration_ms;
    if (event.story_id !== undefined && times.stories.size < LEAST_STORIES) times.stories.add(event.story_id);
  }

  /** It has the gates that ran for several stories. */
  get work(): TimedWork {
    const gates = new Map<string, GateCost>();
    for (const [name, { runs, ms, stories }] of this.#checks) {
      // A gate's runs on other trees, such as `red proof: test`, are its cost too.
      const others = [...this.#checks].filter(([other]) => other.endsWith(`: ${name}`));
      const totalMs = others.reduce((sum, [, times]) => sum + times.ms, ms);
      if (stories.size >= LEAST_STORIES) gates.set(name, { eachMs: ms / runs, totalMs });
    }
    return { what: "that this run spent on calls and checks", ms: this.#ms, gates };
  }
}
