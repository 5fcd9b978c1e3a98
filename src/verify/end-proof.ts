import type { Proof } from "../journal/records.ts";
import type { CriterionPlan } from "./criteria.ts";

const AT_END = ", which runs only at the end";

/** The proof, for now, of a sentence that names only gates with `when: end`. */
export function provenAtEnd({ text, checks }: CriterionPlan): Proof {
  const gates = checks.flatMap((check) => ("gate" in check ? [check.gate] : []));
  return { criterion: text, proof: "unverified", evidence: `The gate ${gates.join(" and ")}${AT_END}` };
}

export function waitsForEnd({ proof, evidence }: Proof): boolean {
  return proof === "unverified" && evidence.endsWith(AT_END);
}
