import type { Entry } from "./entry.ts";

/** The original ARC's events name no run and no feature. */
export function isOriginal(entry: Entry): boolean {
  return entry.run_id === undefined && entry.feature === undefined;
}

/** Retells the original ARC's journal in today's events. Its usage names no story or role, so order decides. */
export class OriginalJournal {
  #runs = 0;
  #branch = "";
  #feature = "";
  /** The story whose session has not reported its usage yet. */
  #working: Entry["story_id"];

  translate(entry: Entry): Entry[] {
    return this.#retell(entry).map((each) => ({ ...each, run_id: `original-${this.#runs}`, feature: this.#feature }));
  }

  #retell(entry: Entry): Entry[] {
    switch (entry.event) {
      case "run_started":
        this.#runs++;
        this.#branch = entry.branch ?? "";
        this.#feature = this.#branch;
        this.#working = undefined;
        return [entry];
      case "session_started":
        this.#working = entry.story_id;
        return [
          { ...entry, event: "story_started" },
          { ...entry, event: "attempt_started" },
        ];
      case "token_usage":
        return this.#usage(entry);
      case "story_failed":
        return [{ ...entry, event: "attempt_failed" }, ...(entry.retries_remaining ? [] : [entry])];
      case "review_fixes_planned":
        // Its fix stories are numbered from the start again.
        this.#feature = `${this.#branch} (review fixes)`;
        return [entry];
      case "story_passed":
      case "session_rotated":
      case "run_completed":
        return [entry];
      default:
        return [];
    }
  }

  #usage(entry: Entry): Entry[] {
    const story_id = entry.story_id ?? this.#working;
    this.#working = undefined;
    const call = { ...entry, story_id, role: entry.role ?? (story_id ? "implement" : "review") };
    const guessed = entry.output_tokens ? undefined : entry.estimated_output_tokens;
    return [
      guessed ? { ...call, output_tokens: guessed, estimated: true } : call,
      { ...call, event: "call_finished", duration_ms: (entry.duration_seconds ?? 0) * 1000 },
    ];
  }
}
