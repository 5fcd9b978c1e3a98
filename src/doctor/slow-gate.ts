import { stringify } from "yaml";
import type { GateOptions, Gates } from "../config/schema.ts";
import { PATHS } from "../os/layout.ts";
import { formatDuration } from "../text/figures.ts";
import type { CheckResult } from "../verify/checks/check.ts";
import { isTestGate } from "../verify/evidence/other-trees.ts";

interface ProjectGates {
  gates: Gates;
  /** As the user wrote them. */
  options: Record<string, GateOptions>;
  /** They tell which gates run tests, whatever their names. */
  results: readonly Pick<CheckResult, "check" | "tests">[];
}

export interface GateCost {
  /** For one run. */
  eachMs: number;
  /** Its part of the work. */
  totalMs: number;
}

export interface TimedWork {
  ms: number;
  /** What took that time, such as `that a story would take`. */
  what: string;
  /** By name. */
  gates: ReadonlyMap<string, GateCost>;
}

// Nobody waits for a quicker gate, whatever its share.
const LEAST_MS = 1000;

/** Suggests `when: end` for a story gate that takes more than half of the work. */
export function slowGateAdvice(project: ProjectGates, work: TimedWork): string | undefined {
  const storyGates = Object.keys(project.gates).filter((name) => project.options[name]?.when !== "end");
  const slow = [...work.gates].find(
    ([name, { eachMs, totalMs }]) => storyGates.includes(name) && eachMs >= LEAST_MS && totalMs > work.ms / 2,
  );
  if (!slow) return undefined;
  const [name, { eachMs, totalMs }] = slow;
  const inAll = totalMs === eachMs ? "" : ` a time, and in all ${formatDuration(totalMs)}`;
  const mayMove = storyGates.some((other) => other !== name && runsTests(project, other));
  const mayBuild = !runsTests(project, name) && name !== storyGates.at(-1);
  return [
    `The gate ${name} took ${formatDuration(eachMs)}${inAll} of the ${formatDuration(work.ms)} ${work.what}.`,
    mayMove
      ? "With `when: end` it runs once, before the review, instead of after every story."
      : "No other gate tests a story, so stories would land untested if it ran only at the end.",
    mayMove
      ? `${mayBuild ? "Unless a later gate needs what it builds, write" : "Write"} this in ${PATHS.config}:`
      : `Split its slow part into a gate of its own, which runs once, before the review. In ${PATHS.config}:`,
    gatesYaml(project, name, mayMove).replace(/^/gm, "  "),
  ].join("\n");
}

function runsTests({ gates, options, results }: ProjectGates, name: string): boolean {
  const tests = results.find(({ check }) => check.name === name)?.tests;
  return isTestGate({ check: { name, command: gates[name] ?? "", ...options[name] }, tests });
}

// It has every gate, since `gates` in the config takes the place of all that were detected.
function gatesYaml({ gates, options }: ProjectGates, slow: string, movesWhole: boolean): string {
  const written = Object.fromEntries(Object.entries(gates).map(([name, run]) => [name, { run, ...options[name] }]));
  if (movesWhole) {
    written[slow] = { run: gates[slow] ?? "", ...options[slow], when: "end" };
  } else {
    let added = `${slow}-slow`;
    while (added in gates) added += "er";
    written[slow] = { run: "<the command for its quick part>", ...options[slow] };
    written[added] = { run: "<the command for its slow part>", when: "end" };
  }
  const shortest = Object.entries(written).map(([name, gate]) => [
    name,
    Object.keys(gate).length > 1 ? gate : gate.run,
  ]);
  return stringify({ gates: Object.fromEntries(shortest) }, { lineWidth: 0 }).trimEnd();
}
