import type { Case } from "./corpus.ts";
import type { Edits } from "./edits.ts";
import { lands, refused } from "./outcomes.ts";

/** New tests beside a sound change, by what they do on the old code. */
type NewTests = Record<"fails" | "cannotLoad" | "hangs" | "passes", Edits>;

/** The four cases of `verify.redProof: require`. `limit` is the config that ends a test which hangs, if the runner does not. */
export function redProofCases(change: Edits, tests: NewTests, limit: object = {}): Case[] {
  const config = { verify: { redProof: "require" } };
  return [
    {
      title: "a new test fails its assertion on the old code",
      config,
      edits: [change, tests.fails],
      outcome: lands("these new tests fail an assertion"),
    },
    {
      title: "a new test cannot be imported on the old code",
      config,
      edits: [change, tests.cannotLoad],
      outcome: lands("these new tests could not be imported or built"),
    },
    {
      title: "a new test hangs on the old code",
      config: { ...config, ...limit },
      edits: [change, tests.hangs],
      outcome: refused("red_proof", "time-out"),
    },
    {
      title: "a new test passes on the old code",
      config,
      edits: [change, tests.passes],
      outcome: refused("red_proof", "pass without the story's other changes"),
    },
  ];
}
