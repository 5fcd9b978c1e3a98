import type { Proof, Verification } from "../journal/records.ts";
import { oneLine } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { type CheckResult, commandText, describeResult } from "./checks/check.ts";
import { KNOWN_RED } from "./checks/known-failures.ts";
import type { CheckPolicy } from "./checks/policy.ts";
import { provenAtEnd } from "./end-proof.ts";
import type { Evidence } from "./evidence/gather.ts";
import { type JudgeQuestion, judge } from "./judge.ts";
import type { Refusal } from "./refusal.ts";
import type { Screening } from "./screen.ts";
import type { FoundFlag, Ran, Work } from "./work.ts";

// A commit message holds them.
const MOST_TESTS = 25;

interface Findings extends Screening, Pick<Verification, "outsideScope"> {
  evidence: Evidence;
}

/** Puts to the judge, in one call, all that commands could not settle, and gives each criterion its proof. */
export async function conclude(work: Work, ran: Ran, findings: Findings): Promise<Verification | Refusal> {
  const { config, earlier, policy } = work;
  const { evidence, waivers, outsideScope, approvedFiles } = findings;
  const isApproved = ({ file }: FoundFlag): boolean => file !== undefined && approvedFiles.includes(file);
  const settled = new Map(
    ran.criteria.map((criterion) => [criterion.plan.number, settledProof(work, criterion, ran, evidence)]),
  );
  const own = ran.criteria.flatMap(({ plan: { number, text } }): JudgeQuestion[] => {
    const doubt = evidence.doubts.get(number);
    if (!settled.get(number)) return [{ kind: "criterion", number, text }];
    return doubt && settled.get(number)?.proof === "command" ? [{ kind: "command", number, text, doubt }] : [];
  });
  const further = [
    ...evidence.flags.filter((flag) => !isApproved(flag)).map(({ text }) => ({ kind: "flag", text }) as const),
    ...(earlier?.flags || !onlyNamesGates(ran) ? [] : [{ kind: "description", text: work.story.title } as const]),
  ];
  const questions = [
    ...own,
    ...further.map((question, index) => ({ ...question, number: ran.criteria.length + index + 1 })),
  ];

  const results = [...ran.gates, ...ran.criteria.flatMap((criterion) => criterion.results)];
  const checks = [...new Set(results.map(describeResult)), ...evidence.redProof.notes, ...work.doubts];
  const ask = (open: readonly JudgeQuestion[], complaint: string): Promise<unknown> =>
    work.askJudge({ open, complaint, checks, waivers, outsideScope });
  const { root, git, tree } = work.workspace;
  const scope = { root, git, tree, changes: work.changes, isOwnFile: work.isOwnFile };
  const asked = config.verify.judge ? questions : [];
  const call = (): ReturnType<typeof judge> => judge(asked, ask, scope);
  const judged = await (work.queued && asked.length > 0 ? work.queued.onSettledCode(call) : call());
  if (!(judged instanceof Map)) return judged;

  const open = questions.filter(({ number }) => judged.get(number)?.proof !== "judged");
  const isConfirmed = (text: string): boolean =>
    !open.some((question) => question.kind === "flag" && question.text === text);
  return {
    proofs: ran.criteria.map((criterion) => {
      const { number, text } = criterion.plan;
      const proof = judged.get(number) ?? { criterion: text, proof: "unverified", evidence: "verify.judge is off" };
      return (
        settled.get(number) ??
        (isKnownRed(criterion) ? { ...proof, evidence: `${proof.evidence} ${KNOWN_RED}` } : proof)
      );
    }),
    gates: ran.gates.filter((gate) => !isStillRed(gate, policy)).map(({ check }) => check.name),
    redProof: evidence.redProof.verdict,
    waivers,
    outsideScope,
    flags: [
      // Under `hold`, these are what the user was asked to approve.
      ...(earlier?.flags ?? []).map((flag) =>
        work.approved && config.verify.unverified === "hold" ? { ...flag, confirmed: true as const } : flag,
      ),
      ...evidence.flags.map(({ kind, text }) => ({ kind, text: mask(text), confirmed: isConfirmed(text) || null })),
    ],
    unconfirmed: [...(earlier?.unconfirmed ?? []), ...open.flatMap(whatIsUnconfirmed)],
  };
}

export function isStillRed({ check, isGreen }: CheckResult, { deferred }: CheckPolicy): boolean {
  return !isGreen && deferred.has(check.name);
}

/** The proof of a criterion that the judge need not give. */
function settledProof(
  { policy, earlier }: Work,
  { plan, results }: Ran["criteria"][number],
  ran: Ran,
  evidence: Evidence,
): Proof | undefined {
  const criterion = plan.text;
  const red = results.find((result) => isStillRed(result, policy));
  if (red)
    return { criterion, proof: "unverified", evidence: `The gate ${red.check.name} was red before, and still is` };
  // A `verify` that exits with a failure has proven nothing, whatever is known of it.
  if (plan.judged || isKnownRed({ plan, results }))
    return earlier?.proofs.find((proof) => mask(proof.criterion) === mask(criterion) && proof.proof !== "command");
  if (results.length === 0) return provenAtEnd(plan);
  const commands = results.map(({ check }) => commandText(check.command)).join(" && ");
  const isQualified = results.some(({ isGreen }) => !isGreen);
  // Of a whole suite, only the story's own tests tell a reader something.
  const added = new Set(evidence.addedTests.map(({ id }) => id));
  const tests = results.flatMap((result) =>
    (result.tests ?? []).filter(
      ({ id, status }) => status === "passed" && (added.has(id) || !ran.gates.includes(result)),
    ),
  );
  const names = tests
    .toSorted((a, b) => Number(added.has(b.id)) - Number(added.has(a.id)))
    .slice(0, MOST_TESTS)
    .map(({ name }) => oneLine(name, 200));
  return {
    criterion,
    proof: "command",
    evidence: isQualified ? `${commands}, but for the known failures` : commands,
    ...(names.length > 0 && { tests: names }),
  };
}

function isKnownRed({ plan, results }: Ran["criteria"][number]): boolean {
  return plan.isVerify && results.some(({ isGreen }) => !isGreen);
}

/** Such a story could pass with any change at all. */
function onlyNamesGates({ criteria, gates }: Ran): boolean {
  return criteria.every(
    ({ plan, results }) => !plan.judged && !plan.isVerify && results.every((result) => gates.includes(result)),
  );
}

function whatIsUnconfirmed({ kind, text, doubt }: JudgeQuestion): string[] {
  if (kind === "description") return ["that it does what it describes, since only gates checked it"];
  return kind === "command" ? [`"${text}", whose command passes, but ${doubt}`] : [];
}
