import type { Listener } from "../journal/bus.ts";
import type { RunFacts } from "../run/start/open-run.ts";
import { createJsonView, createPlainView } from "./plain-view.ts";

const NARROWEST_TERMINAL = 40;

/** What shows a run while it goes: the live view in a terminal, else plain lines, or the events themselves. */
export async function createProgressView(facts: RunFacts, json: boolean, verbose: boolean): Promise<Listener> {
  if (json) return createJsonView(verbose);
  if (!canRedraw()) return createPlainView(verbose);
  const { createLiveView } = await import("./live/view.ts");
  return createLiveView(facts, verbose);
}

// Some CI services give a job a terminal, and then keep every frame in its log.
function canRedraw(): boolean {
  const { TERM, CI = "" } = process.env;
  const inCi = !["", "0", "false"].includes(CI);
  return process.stdout.isTTY && process.stdout.columns >= NARROWEST_TERMINAL && TERM !== "dumb" && !inCi;
}
