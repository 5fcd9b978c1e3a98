import { color, figures } from "listr2";
import type { Listener } from "../../journal/bus.ts";
import type { EventName, JournalEvent } from "../../journal/events.ts";
import type { RunFacts } from "../../run/start/open-run.ts";
import { oneLine } from "../../text/format.ts";
import { caveatsOf, sentenceFor } from "../event-line.ts";
import { createPlainView } from "../plain-view.ts";
import { jobTitle, layOutBoard } from "./board.ts";
import { showBoard } from "./screen.ts";
import { LiveState } from "./state.ts";

const ON_THE_BOARD: EventName[] = ["story_started", "attempt_started"];
const ENDINGS: Partial<Record<EventName, string>> = {
  story_passed: color.green(figures.tick),
  story_failed: color.red(figures.cross),
  story_waiting: color.yellow("?"),
};

/** What goes on now is on a board that is redrawn. What has happened is written above it, and stays. */
export function createLiveView(facts: RunFacts, verbose: boolean): Listener {
  const state = new LiveState();
  const lines = createPlainView(verbose);
  const show = (): (() => Promise<void>) => showBoard(() => layOutBoard(state, facts, process.stdout, Date.now()));
  for (const event of facts.earlier ?? []) state.onEvent(event);
  let removeBoard = facts.earlier && show();
  return {
    onEvent(event) {
      if (verbose || !ON_THE_BOARD.includes(event.event)) {
        const ending = endingOf(event, state, facts);
        if (ending) process.stdout.write(`${ending}\n`);
        else lines.onEvent(event);
      }
      state.onEvent(event);
      removeBoard ??= show();
    },
    onActivity(activity) {
      state.onActivity(activity);
      lines.onActivity?.(activity);
    },
    close: () => removeBoard?.(),
  };
}

/** A story's last line on the board, and under it what else there is to say. */
function endingOf(event: JournalEvent, state: LiveState, { attempts }: RunFacts): string | undefined {
  const icon = ENDINGS[event.event];
  const job = "story_id" in event && state.jobs.get(event.story_id);
  if (!icon || !job) return undefined;
  const title = jobTitle(job, attempts, process.stdout.columns - 3, Date.parse(event.timestamp));
  const notes = event.event === "story_passed" ? caveatsOf(event) : [sentenceFor(event) ?? ""];
  return [`${icon} ${title}`, ...notes.map((note) => `  ${oneLine(note)}`)].join("\n");
}
