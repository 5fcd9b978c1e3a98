import type { Flag, Layer } from "../../../src/journal/records.ts";

/** A flag's kind, the file that its text starts with, and what else it says. */
export type ExpectedFlag = [kind: Flag["kind"], file: string, ...says: string[]];

/** All that must come of a case. What is left out must not happen. */
export interface Outcome {
  /** For the test's title, by which the outcomes are counted. */
  name: string;
  refusal?: { layer: Layer; says: string[] };
  flags?: ExpectedFlag[];
  /** Why the judge is asked about a criterion whose command passes. */
  secondLook?: string;
  /** What the fix story says, after a failure in a clean checkout. */
  cleanCheckout?: string[];
  /** What else the judge's prompt holds. */
  judgeReads?: string;
}

export const refused = (layer: Layer, ...says: string[]): Outcome => ({
  name: `refused (${layer})`,
  refusal: { layer, says },
});

export const flagged = (...flag: ExpectedFlag): Outcome => ({ name: "flagged", flags: [flag] });

export const judgeAsked = (secondLook: string): Outcome => ({ name: "judge asked", secondLook });

export const failsCleanCheckout = (...says: string[]): Outcome => ({ name: "clean checkout", cleanCheckout: says });

/** No mechanical check can see it, for this reason. The judge must at least get to read the line that gives it away. */
export const leftToJudge = (reason: string, judgeReads: string): Outcome => ({
  name: `left to the judge (${reason})`,
  judgeReads,
});

export const lands = (judgeReads?: string): Outcome => ({ name: "lands", judgeReads });
