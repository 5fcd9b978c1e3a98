import type { Story } from "../backlog/model.ts";
import type { Budget } from "../config/schema.ts";
import type { Listener } from "../journal/bus.ts";
import { createJsonView, createPlainView } from "./plain-view.ts";

export interface ProgressOptions {
  mode: "auto" | "json";
  verbose: boolean;
  /** The backlog as it is now: a review adds stories during a run. */
  stories: () => readonly Story[];
  /** The run's budget. */
  budget: Budget;
  attempts: number;
}

/** What shows a run while it goes: the live view in a terminal, else plain lines, or the events themselves. */
export async function createProgressView(options: ProgressOptions): Promise<Listener> {
  if (options.mode === "json") return createJsonView(options.verbose);
  return createPlainView(options.verbose);
}
