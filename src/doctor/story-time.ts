import type { StoryTime } from "../journal/time-history.ts";
import { formatDuration } from "../text/figures.ts";
import type { CheckResult } from "../verify/checks/check.ts";
import type { TimedWork } from "./slow-gate.ts";

// Few stories take an agent less, so a quicker gate will hardly dominate.
const LEAST_AGENT_MS = 60_000;

/** What a story would take, with the gates as they just ran and the journal's `usual` story. */
export function timeOfStory(
  results: readonly Pick<CheckResult, "check" | "passed" | "durationMs">[],
  usual: StoryTime | undefined,
): TimedWork {
  // A failure may have been a hang, and says nothing of a gate's usual time.
  const timed = results.filter(({ check, passed }) => passed && check.when !== "end");
  const agentMs = usual ? usual.agentMs + usual.judgeMs : LEAST_AGENT_MS;
  return {
    what: usual
      ? `that a story would take, with the agent's usual ${formatDuration(agentMs)}`
      : `that a story would take if the agent took ${formatDuration(agentMs)}`,
    ms: timed.reduce((sum, { durationMs }) => sum + durationMs, agentMs),
    gates: new Map(timed.map(({ check, durationMs }) => [check.name, { eachMs: durationMs, totalMs: durationMs }])),
  };
}
