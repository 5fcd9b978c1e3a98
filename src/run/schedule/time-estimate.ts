import type { Gates } from "../../config/schema.ts";
import type { StoryTime, TimeHistory } from "../../journal/time-history.ts";

/** What a run has to do, as far as that takes time. */
export interface Workload {
  /** For each story of each wave, the end gates that its own `verify` commands run early. */
  waves: string[][][];
  slots: number;
  /** Undefined until a story brings some. */
  gates: Gates | undefined;
  endGates: readonly string[];
  setup: string | undefined;
  hasJudge: boolean;
  /** Undefined when stories are left, since the run then ends without the final checks. */
  finalChecks: { isClean: boolean; criterionCommands: number } | undefined;
}

export interface GateTime {
  name: string;
  ms: number;
  /** The journal has no time for it. */
  isAssumed: boolean;
}

export interface TimeEstimate extends StoryTime {
  /** Absent when the journal has no time of a story or a gate, so that only the proportions mean anything. */
  total?: { ms: number; oneAtATimeMs: number; baselineMs: number; storiesMs: number; finalMs: number };
  speedUp: number;
  /** How many passed stories the agent's time rests on. With none, it is assumed. */
  samples: number;
  gates: GateTime[];
  /** Absent when this run needs none. Null when the journal has no time for it, and it is left out. */
  setupMs?: number | null;
}

const ASSUMED_STORY = { agentMs: 5 * 60_000, judgeMs: 0, proofsMs: 0, samples: 0 };
const GATES_TO_COME: Gates = { "the gate that a story will bring": "" };

/** How long a run would take if every story passed at once, and no slot slowed another. */
export function estimateTime(work: Workload, history: TimeHistory): TimeEstimate {
  const { waves, slots, endGates, setup, finalChecks } = work;
  const usual = history.story ?? ASSUMED_STORY;
  const story = { ...usual, judgeMs: work.hasJudge ? usual.judgeMs : 0 };
  const gates = gateTimes(work, history, story.agentMs);
  const timeOf = (names: readonly string[]): number =>
    sum(gates.map(({ name, ms }) => (names.includes(name) ? ms : 0)));
  const storyGatesMs = sum(gates.map(({ ms }) => ms)) - timeOf(endGates);
  const storyMs = (early: string[]): number =>
    story.agentMs + storyGatesMs + story.proofsMs + story.judgeMs + timeOf(early);

  const needsSetup = setup && (slots > 1 || finalChecks?.isClean);
  const setupMs = needsSetup ? (history.checkMs("setup", setup) ?? null) : undefined;
  const worktreeMs = setupMs ?? 0;
  // One story at a time works in the checkout, which is set up already.
  const slotMs = slots > 1 ? worktreeMs : 0;
  const firstGatesMs = work.gates ? storyGatesMs : 0;
  const finalMs = finalChecks
    ? (finalChecks.isClean ? worktreeMs + storyGatesMs : 0) +
      timeOf(endGates) +
      finalChecks.criterionCommands * (history.criterionMs ?? 0)
    : 0;

  // The baseline opens the first slot. The others are set up side by side, when a wave first needs them.
  let [opened, storiesMs] = [1, 0];
  for (const wave of waves) {
    storiesMs += Math.max(...wave.map(storyMs)) + (wave.length > opened ? slotMs : 0);
    opened = Math.max(opened, wave.length);
  }
  const baselineMs = slotMs + firstGatesMs;
  const ms = baselineMs + storiesMs + finalMs;
  const oneAtATimeMs = firstGatesMs + sum(waves.flat().map(storyMs)) + finalMs;
  const isMeasured = story.samples > 0 || gates.some(({ isAssumed }) => !isAssumed);
  return {
    ...story,
    total: isMeasured ? { ms, oneAtATimeMs, baselineMs, storiesMs, finalMs } : undefined,
    speedUp: oneAtATimeMs / ms,
    gates,
    setupMs,
  };
}

/** A story gate without a time is taken to be like the others. With no other, they are together as slow as the agent, and so is each end gate. */
function gateTimes({ gates = GATES_TO_COME, endGates }: Workload, history: TimeHistory, agentMs: number): GateTime[] {
  const all = Object.entries(gates).map(([name, command]) => ({ name, ms: history.checkMs(name, command) }));
  const storyGates = all.filter(({ name }) => !endGates.includes(name));
  const known = storyGates.flatMap(({ ms }) => ms ?? []);
  const assumedMs = known.length > 0 ? sum(known) / known.length : agentMs / storyGates.length;
  return all.map(({ name, ms }) => ({
    name,
    ms: ms ?? (endGates.includes(name) ? agentMs : assumedMs),
    isAssumed: ms === undefined,
  }));
}

function sum(values: readonly number[]): number {
  return values.reduce((all, value) => all + value, 0);
}
