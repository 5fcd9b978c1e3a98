import type { Listener } from "../journal/bus.ts";
import type { RunFacts } from "../run/start/open-run.ts";
import { printable } from "../text/format.ts";
import { createJsonView, createPlainView } from "./plain-view.ts";
import { howToReply } from "./ways-on.ts";

const NARROWEST_TERMINAL = 40;

/** What shows a run while it goes: the live view in a terminal, else plain lines, or the events themselves. */
export async function createProgressView(facts: RunFacts, json: boolean, verbose: boolean): Promise<Listener> {
  if (json) return createJsonView(verbose);
  const view = canRedraw() ? (await import("./live/view.ts")).createLiveView(facts, verbose) : createPlainView(verbose);
  return {
    ...view,
    onEvent(event) {
      view.onEvent(event);
      if (event.event !== "story_waiting" || !facts.takesOrders) return;
      const lines = howToReply(event.story_id, event.question, undefined, { name: facts.name, isRunning: true });
      process.stdout.write(`${printable(lines.join("\n"))}\n`);
    },
  };
}

// Some CI services give a job a terminal, and then keep every frame in its log.
function canRedraw(): boolean {
  const { TERM, CI = "" } = process.env;
  const inCi = !["", "0", "false"].includes(CI);
  return process.stdout.isTTY && process.stdout.columns >= NARROWEST_TERMINAL && TERM !== "dumb" && !inCi;
}
