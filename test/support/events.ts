import { type EventBody, type JournalEvent, toEvent } from "../../src/journal/events.ts";

export const START = Date.parse("2030-01-01T00:00:00Z");

const USUAL = {
  project: "shop",
  branch: "feature/cart",
  agent: "scripted",
  command: "run",
  parallel: 1,
  title: "A story",
  attempt: 1,
  model: "medium",
  role: "implement",
  layer: "gate",
  reason: "the gate failed",
  commit: "0123456789abcdef",
  session_id: "session",
  context_tokens: 0,
  context_window: 200_000,
  input_tokens: 1000,
  output_tokens: 100,
  cached_tokens: 0,
  cost_usd: 0.1,
  estimated: false,
  prompt_bytes: 10,
  prompt_log: "prompt.md",
  log: "output.log",
  duration_ms: 1000,
  ended: "exited",
};

/** A valid event, `seconds` into a run. What is not given has a usual value. */
export function at(seconds: number, event: EventBody["event"], fields: object = {}): JournalEvent {
  const timestamp = new Date(START + seconds * 1000).toISOString();
  const made = toEvent({ timestamp, event, run_id: "run-1", feature: "feature/cart", ...USUAL, ...fields });
  if (!made) throw new Error(`${event} lacks a field`);
  return made;
}

export const jsonLines = (events: object[]) => events.map((event) => `${JSON.stringify(event)}\n`).join("");

/** A check that passed in `seconds`. Its command is `run NAME`, unless `fields` gives another. */
export const checked = (check: string, seconds: number, fields: object = {}) =>
  at(0, "check_finished", { check, command: `run ${check}`, ok: true, duration_ms: seconds * 1000, ...fields });

/** A story that passed at its first attempt, with the seconds that its `agent`, its `judge` and each check took. */
export function passedStory(story_id: string, { agent, judge, ...checks }: Record<string, number>): JournalEvent[] {
  return [
    at(0, "story_started", { story_id }),
    at(0, "attempt_started", { story_id }),
    at(0, "call_finished", { story_id, duration_ms: agent * 1000 }),
    ...Object.entries(checks).map(([check, seconds]) => checked(check, seconds, { story_id })),
    ...(judge ? [at(0, "call_finished", { story_id, role: "judge", duration_ms: judge * 1000 })] : []),
    at(0, "story_passed", { story_id }),
  ];
}
