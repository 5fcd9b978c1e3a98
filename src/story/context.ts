import type { RoutingRules } from "../agents/routing.ts";
import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import type { Feature } from "../feature/feature.ts";
import type { InFlight } from "../feature/in-flight.ts";
import type { Command } from "../os/process.ts";
import type { Engine } from "../run/start/control.ts";
import { commandText } from "../verify/check.ts";
import { planCriteria } from "../verify/criteria.ts";
import type { GateSet } from "../verify/gates.ts";
import type { Slot } from "./slot.ts";

/** All that running a story takes, wherever it runs. */
export interface StoryContext extends Engine {
  feature: Feature;
  gates: GateSet;
  routing: RoutingRules;
  /** Every story's criterion commands, whose scripts no story may weaken. */
  guardedCommands: Command[];
  /** Files that the gates create. An agent that runs the gates creates them too, and they are not its work. */
  byProducts: Set<string>;
  /** The default branch, unless it is the one being worked on. */
  defaultRef: string | undefined;
  inFlight: Pick<InFlight, "note">;
}

/** A run that owns the feature branch, and so can land stories. */
export interface Run extends StoryContext {
  branch: string;
  /** Where the review starts, when the user has said. */
  base: string | undefined;
  main: Slot;
  inFlight: InFlight;
  commitRunsPrograms(): boolean;
}

export function criterionCommands(stories: readonly Story[], gates: Gates, root: string): Command[] {
  const checks = stories.flatMap((story) => planCriteria(story, gates, root)).flatMap(({ checks }) => checks);
  return [
    ...new Map(
      checks.flatMap((check) => ("command" in check ? [[commandText(check.command), check.command] as const] : [])),
    ).values(),
  ];
}
