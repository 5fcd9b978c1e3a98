import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import type { Command } from "../os/process.ts";
import { Folder } from "../project/folder.ts";
import { readClaims, type Subject } from "./criteria/claims.ts";
import { admitCommand } from "./criteria/commands.ts";
import { checksOfKind } from "./criteria/kinds.ts";
import { launchWords, sameGate } from "./criteria/launch.ts";
import { type Invocation, invocationOf } from "./invocation.ts";

/** A command is a string, for a shell, only when it is a criterion's own `verify`. */
type CriterionCheck = { gate: string } | { command: Command };

export interface CriterionPlan {
  /** From 1, in the story's order. */
  number: number;
  text: string;
  /** It has a `verify` command, and is not read as a sentence. */
  isVerify: boolean;
  /** All must pass. */
  checks: CriterionCheck[];
  /** The checks do not prove all of it. */
  judged: boolean;
}

/** How each of a story's criteria will be proven. Runs nothing. */
export function planCriteria(story: Story, gates: Gates, root: string): CriterionPlan[] {
  const project = new Folder(root);
  const own = story.acceptanceCriteria.map(({ text, verify }) => ({
    text,
    isVerify: Boolean(verify?.trim()),
    ...(verify?.trim() ? planVerify(verify, gates) : planSentence(text, gates, project)),
  }));
  // Feedback is about work that passed the commands, so none of them can show that it was taken up.
  const feedback = story.feedback.map((text) => ({ text, isVerify: false, checks: [], judged: true }));
  return [...own, ...feedback].map((plan, index) => ({ number: index + 1, ...plan }));
}

type Proof = Pick<CriterionPlan, "checks" | "judged">;

function planVerify(verify: string, gates: Gates): Proof {
  const gate = Object.keys(gates).find((name) => gates[name]?.trim() === verify.trim());
  return { checks: [gate === undefined ? { command: verify } : { gate }], judged: false };
}

function planSentence(text: string, gates: Gates, project: Folder): Proof {
  const { subjects, saysMore } = readClaims(text);
  const found = subjects.map((subject) => checksOf(subject, gates, project));
  const checks = [...new Map(found.flat().map((check) => [JSON.stringify(check), check])).values()];
  return { checks, judged: saysMore || checks.length === 0 || found.some(({ length }) => length === 0) };
}

function checksOf(subject: Subject, gates: Gates, project: Folder): CriterionCheck[] {
  const verbatim = Object.keys(gates).find((name) => gates[name]?.trim() === subject.text);
  if (verbatim !== undefined) return [{ gate: verbatim }];
  const kind = checksOfKind(subject.text, gates, project);
  if (kind && !kind.script) return kind.gates.map((gate) => ({ gate }));
  const invocation = kind?.script ? invocationOf(kind.script) : admitCommand(subject, project);
  return invocation ? checksRunning(invocation, gates, project) : [];
}

function checksRunning(invocation: Invocation, gates: Gates, project: Folder): CriterionCheck[] {
  const gate = sameGate(invocation, gates, project);
  if (gate !== undefined) return [{ gate }];
  const command = launchWords(invocation, gates, project);
  return command ? [{ command }] : [];
}
