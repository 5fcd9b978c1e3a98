import type { Story } from "../../backlog/model.ts";
import type { Changes } from "../../system/changes.ts";
import type { Command } from "../../system/process.ts";
import { guardGates, stepsAfter } from "./gates/index.ts";
import { guardPreservation } from "./preservation.ts";
import { guardRunnerConfig } from "./runner-config.ts";
import { guardTests } from "./tests.ts";
import { waiverOf } from "./waivers.ts";

export interface GuardInput {
  changes: Changes;
  story: Story;
  /** The gates, and every criterion command of the backlog. */
  commands: Command[];
}

/** Sentences, each of which names its file. */
export interface GuardResult {
  violations: string[];
  /** What would be a violation, had the story not permitted it. */
  waivers: string[];
}

/** Looks for the ways in which a change can make the checks pass without earning it. Runs no command but git. */
export async function checkGuards({ changes, story, commands }: GuardInput): Promise<GuardResult> {
  const findings = await Promise.all([
    guardTests(changes, () => stepsAfter(changes, story, commands)),
    guardGates(changes, story, commands),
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
