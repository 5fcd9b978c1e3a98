import { guardGates, stepsAfter } from "./gates/index.ts";
import type { GuardInput } from "./input.ts";
import { guardPreservation } from "./preservation.ts";
import { guardRunnerConfig } from "./runner-config.ts";
import { guardTests } from "./tests.ts";
import { waiverOf } from "./waivers.ts";

/** Sentences, each of which names its file. */
export interface GuardResult {
  violations: string[];
  /** What would be a violation, had the story not permitted it. */
  waivers: string[];
}

/** Looks for the ways in which a change can make the checks pass without earning it. Runs no command but git. */
export async function checkGuards(input: GuardInput): Promise<GuardResult> {
  const { changes, story } = input;
  const findings = await Promise.all([
    guardTests(changes, () => stepsAfter(input)),
    guardGates(input),
    guardRunnerConfig(changes),
  ]);
  const violations = new Set<string>();
  const waivers = new Set<string>();
  for (const finding of findings.flat()) {
    const waiver = finding.excuse ?? waiverOf(finding, story);
    if (waiver) waivers.add(`${finding.message} Waived, since ${waiver}.`);
    else violations.add(finding.message);
  }
  const unpreserved = await guardPreservation(changes, story.preservationConstraints);
  return { violations: [...new Set([...violations, ...unpreserved])], waivers: [...waivers] };
}
