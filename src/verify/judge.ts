import { readVerdicts, type Verdict } from "../agents/reply.ts";
import type { Proof } from "../journal/records.ts";
import { checkAbsences } from "./absence.ts";
import { type CitationScope, realCitations } from "./citations.ts";
import { FLAG_DENIED, type Refusal, refuse } from "./refusal.ts";

/** Only a `criterion` must be shown to hold. On what ARC adds, nothing but a plain no counts against the work. */
export interface JudgeQuestion {
  kind: "criterion" | "command" | "flag" | "description";
  number: number;
  text: string;
  /** Why the criterion's command does not decide it alone. */
  doubt?: string;
}

/** What the judge is told besides the story and the diff. */
export interface JudgeBrief {
  open: readonly JudgeQuestion[];
  complaint: string;
  checks: string[];
  waivers: string[];
  outsideScope: string[];
}

/** Asks a new, read-only session, and gives its reply. */
type AskJudge = (open: readonly JudgeQuestion[], complaint: string) => Promise<unknown>;

const ASKINGS = 2;

/** Puts questions to the judge. A criterion whose verdict is missing or cites nothing real is asked once more, and is never a pass. */
export async function judge(
  questions: readonly JudgeQuestion[],
  ask: AskJudge,
  scope: CitationScope,
): Promise<Map<number, Proof> | Refusal> {
  const proofs = new Map<number, Proof>();
  let complaints: string[] = [];
  for (let asking = 0, open = questions; open.length > 0; asking++) {
    if (asking === ASKINGS)
      return refuse("judge", `The judge was asked twice, and did not prove the story. ${complaints.join(" ")}`);
    const verdicts = readVerdicts(await ask(open, complaints.join(" ")));
    const unmet: string[] = [];
    complaints = [];
    for (const question of open) {
      const given = verdicts.filter(({ criterion }) => criterion === question.number);
      const verdict = given.find(({ met }) => met === false) ?? given[0];
      const proof = verdict?.met === false ? undefined : await proofFrom(verdict, question, scope);
      if (!proof) unmet.push(`${denial(question)}: ${verdict?.reason || "the judge gave no reason"}`);
      else if (typeof proof !== "string") proofs.set(question.number, proof);
      else if (question.kind === "criterion") complaints.push(proof);
    }
    if (unmet.length > 0) return refuse("judge", unmet.join("\n"));
    open = open.filter(({ kind, number }) => kind === "criterion" && !proofs.has(number));
  }
  return proofs;
}

/** Gives a complaint when the verdict cannot be used. */
async function proofFrom(
  verdict: Verdict | undefined,
  { number, text }: JudgeQuestion,
  scope: CitationScope,
): Promise<Proof | string> {
  if (!verdict) return `Criterion ${number} got no readable verdict.`;
  if (verdict.met === null)
    return { criterion: text, proof: "unverified", evidence: verdict.reason || "It cannot be observed from here" };
  const { shown, wrong } = await checkAbsences(verdict.evidence, scope);
  if (wrong.length > 0) return `Criterion ${number} rests on ${wrong.join("; ")}.`;
  const places = [...(await realCitations(verdict.evidence, scope)), ...shown];
  if (places.length === 0)
    return `Criterion ${number} cites "${verdict.evidence}", which is no line of the project's files, and no absence in one of the three forms.`;
  return { criterion: text, proof: "judged", evidence: `${places.join(", ")} ${verdict.reason}`.trim() };
}

function denial({ kind, number, text }: JudgeQuestion): string {
  if (kind === "flag") return `${text}. ${FLAG_DENIED}`;
  return kind === "description"
    ? "The change does not do what the story describes"
    : `Criterion ${number} (${text}) is not met`;
}
