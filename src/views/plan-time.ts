import type { Plan } from "../run/schedule/dry-run.ts";
import type { GateTime, TimeEstimate } from "../run/schedule/time-estimate.ts";
import { formatDuration } from "../text/figures.ts";
import { count, oneLine } from "../text/format.ts";

/** How long a planned run would take, and what that rests on. */
export function describeTime(plan: Plan, time: TimeEstimate): string {
  if (!time.total && plan.parallel === 1) return "No estimate of time: the journal has none of a story or a gate yet.";
  const details = [
    parts(time),
    sentence("From the journal:", measured(time)),
    ...guesses(plan, time),
    "It assumes that stories take equal time and pass at the first attempt.",
    plan.parallel > 1 &&
      `It assumes that slots do not slow each other's gates on this machine's ${count(plan.cores, "core")}.`,
    time.setupMs === null
      ? "It leaves out the review, and a worktree's setup, for which the journal has no time."
      : "It leaves out the review.",
  ];
  return [headline(plan, time), ...details.filter(Boolean)].join("\n  ");
}

function headline({ stories, parallel }: Plan, { total, speedUp }: TimeEstimate): string {
  const about = total && `Time: about ${formatDuration(total.ms)}`;
  if (parallel === 1) return `${about}.`;
  const waves = `${count(stories.at(-1)?.wave ?? 1, "wave")} on ${parallel} slots`;
  const gain = `a speed-up of about ${speedUp.toFixed(1)}×`;
  return total
    ? `${about}, in ${waves}: ${gain}, since one slot would take ${formatDuration(total.oneAtATimeMs)}.`
    : `${waves}: ${gain}, counting the checks that run alone, before and after the stories.`;
}

function parts({ total }: TimeEstimate): string {
  if (!total) return "";
  return sentence("That is", [
    total.baselineMs > 0 &&
      `${formatDuration(total.baselineMs)} for the baseline (less if this code has passed before)`,
    `${formatDuration(total.storiesMs)} for the stories`,
    total.finalMs > 0 && `${formatDuration(total.finalMs)} for the final checks`,
  ]);
}

function measured({ samples, agentMs, judgeMs, proofsMs, gates, setupMs }: TimeEstimate): (string | false)[] {
  return [
    samples > 0 && `the agent takes ${formatDuration(agentMs)} (from ${count(samples, "passed story")})`,
    judgeMs > 0 && `the judge takes ${formatDuration(judgeMs)}`,
    ...gates.filter(({ isAssumed }) => !isAssumed).map(gateTime),
    proofsMs > 0 && `a story's other checks take ${formatDuration(proofsMs)}`,
    typeof setupMs === "number" && `setup takes ${formatDuration(setupMs)}`,
  ];
}

function guesses({ endGates }: Plan, { total, samples, agentMs, gates }: TimeEstimate): string[] {
  if (total) {
    const times = [
      samples === 0 && `the agent takes ${formatDuration(agentMs)} a story`,
      ...gates.filter(({ isAssumed }) => isAssumed).map(gateTime),
    ];
    return [sentence("Where the journal has no time, it assumes that", times)];
  }
  const proportions = [
    gates.length > endGates.length && "a story's gates are as slow as the agent",
    endGates.length > 0 && "each end gate takes as long as one call of the agent",
  ];
  return ["The journal has no times yet, so the run's length is unknown.", sentence("It assumes that", proportions)];
}

function gateTime({ name, ms }: GateTime): string {
  return `${oneLine(name)} takes ${formatDuration(ms)}`;
}

/** Such as `That is a, b and c.` Empty without an item. */
function sentence(opening: string, items: readonly (string | false)[]): string {
  const given = items.filter(Boolean);
  const last = given.pop();
  return last ? `${opening} ${given.length > 0 ? `${given.join(", ")} and ` : ""}${last}.` : "";
}
