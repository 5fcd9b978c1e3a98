import { readVerdicts } from "../agents/reply.ts";
import type { Proof } from "../journal/records.ts";
import { type CitationScope, realCitations } from "./citations.ts";
import { type Refusal, refuse } from "./refusal.ts";

export interface OpenCriterion {
  number: number;
  text: string;
}

/** Asks a new, read-only session about some criteria, and gives its reply. */
export type AskJudge = (open: readonly OpenCriterion[], complaint: string) => Promise<unknown>;

const ASKINGS = 2;

/** Has criteria judged. A verdict that is missing, unreadable or cites nothing real is asked for once more, and is never a pass. */
export async function judgeCriteria(
  criteria: readonly OpenCriterion[],
  ask: AskJudge,
  scope: CitationScope,
): Promise<Map<number, Proof> | Refusal> {
  const proofs = new Map<number, Proof>();
  let complaints: string[] = [];
  for (let asking = 0; asking < ASKINGS; asking++) {
    const open = criteria.filter(({ number }) => !proofs.has(number));
    const verdicts = readVerdicts(await ask(open, complaints.join(" ")));
    const unmet: string[] = [];
    complaints = [];
    for (const { number, text } of open) {
      const given = verdicts.filter(({ criterion }) => criterion === number);
      const verdict = given.find(({ met }) => met === false) ?? given[0];
      if (!verdict) {
        complaints.push(`Criterion ${number} got no readable verdict.`);
      } else if (verdict.met === false) {
        unmet.push(`Criterion ${number} (${text}) is not met: ${verdict.reason || "the judge gave no reason"}`);
      } else if (verdict.met === null) {
        proofs.set(number, {
          criterion: text,
          proof: "unverified",
          evidence: verdict.reason || "It cannot be observed from here",
        });
      } else {
        const places = await realCitations(verdict.evidence, scope);
        if (places.length === 0)
          complaints.push(`Criterion ${number} cites "${verdict.evidence}", which is no line of the project's files.`);
        else
          proofs.set(number, {
            criterion: text,
            proof: "judged",
            evidence: `${places.join(", ")} ${verdict.reason}`.trim(),
          });
      }
    }
    if (unmet.length > 0) return refuse("judge", unmet.join("\n"));
    if (complaints.length === 0) return proofs;
  }
  return refuse("judge", `The judge was asked twice, and did not prove the story. ${complaints.join(" ")}`);
}
