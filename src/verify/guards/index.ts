import type { Finding } from "./finding.ts";
import { guardGates, stepsAfter } from "./gates/index.ts";
import type { GuardInput } from "./input.ts";
import { guardPreservation } from "./preservation.ts";
import { guardRunnerConfig } from "./runner-config.ts";
import { guardTests } from "./tests.ts";
import { waiverOf } from "./waivers.ts";

export interface GuardResult {
  /** Sentences, each of which names its file. */
  violations: string[];
  /** What would be a violation, had the story not permitted it. */
  waivers: string[];
  /** The paths that the violations are about. */
  violatedFiles: string[];
}

/** Looks for the ways in which a change can make the checks pass without earning it. Runs no command but git. */
export async function checkGuards(input: GuardInput): Promise<GuardResult> {
  const { changes, story } = input;
  const refused: Pick<Finding, "path" | "message">[] = [];
  const waivers = new Set<string>();
  for (const finding of await findShortcuts(input)) {
    const waiver = finding.excuse ?? waiverOf(finding, story);
    if (waiver) waivers.add(`${finding.message} Waived, since ${waiver}.`);
    else refused.push(finding);
  }
  refused.push(...(await guardPreservation(changes, story.preservationConstraints)));
  return {
    violations: [...new Set(refused.map(({ message }) => message))],
    waivers: [...waivers],
    violatedFiles: [...new Set(refused.map(({ path }) => path))],
  };
}

/** What the guards find, before any waiver. */
export async function findShortcuts(input: GuardInput): Promise<Finding[]> {
  const findings = await Promise.all([
    guardTests(input.changes, () => stepsAfter(input)),
    guardGates(input),
    guardRunnerConfig(input.changes),
  ]);
  return findings.flat();
}
