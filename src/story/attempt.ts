import { type Answer, consult } from "../agents/caller.ts";
import { readImplementerReply } from "../agents/reply.ts";
import { escalate, routeStory } from "../agents/routing.ts";
import type { Changes } from "../git/changes.ts";
import type { Account, Question, Verification } from "../journal/records.ts";
import { oneLine, shortList } from "../text/format.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { watchAgentGit } from "../workspace/agent-git.ts";
import { type Hindsight, newRows, sessionPrompt, storyPrompt } from "./prompt.ts";
import type { Job } from "./story-run.ts";

/** What an implementer hands in. Its work is in the bench's workspace, captured. */
export interface Proposal {
  model: string;
  account: Account;
  alreadyDone: boolean;
  question?: Question;
  /** What went wrong around the call, to add to a refusal. */
  troubles: string[];
}

/** Work that has passed every check. */
export interface Candidate {
  kind: "candidate";
  changes: Changes;
  account: Account;
  verification: Verification;
}

const QUOTED_STDERR = 1000;

/** Has the agent work on the story once. */
export async function propose(job: Job, hindsight: Hindsight, isLast: boolean): Promise<Proposal> {
  const { context, bench, story, occasion, attempt } = job;
  const { bus, feature } = context;
  const usual = routeStory(story, context.routing);
  const escalates = isLast && attempt > 1;
  if (escalates && !usual.fixed) bench.conversation.spoil("last_attempt");
  const captureWork = watchAgentGit(bench.workspace, context.defaultRef, bus);
  const answer = await consult(context, {
    role: "implement",
    route: escalates ? escalate(usual) : usual,
    cwd: bench.workspace.root,
    occasion,
    env: bench.env,
    conversation: bench.conversation,
    storyMeter: job.meter,
    onStart: ({ agent, model }) =>
      bus.emit({ event: "attempt_started", story_id: story.id, attempt, model, agent: agent.name }),
    async prompt({ isNew, window, afterFault }) {
      const known = { ...hindsight, hasEdits: hindsight.hasEdits || afterFault };
      if (!isNew)
        return storyPrompt(context, story, job.gates, known, newRows(feature.decisions, bench.knownDecisions));
      const { text, steps } = await sessionPrompt(context, story, window);
      if (steps.length > 0) bus.emit({ event: "context_shortened", ...occasion, steps });
      return text + storyPrompt(context, story, job.gates, known);
    },
  }).finally(captureWork);
  bench.knownDecisions = feature.decisions;
  return { ...readImplementerReply(answer.reply), model: answer.model, troubles: troublesOf(answer) };
}

/** Decides on the captured work. No change at all passes only as `already_done`, with every criterion proven. */
export async function examine(
  job: Job,
  { account, alreadyDone }: Pick<Proposal, "account" | "alreadyDone">,
  earlier?: Verification,
): Promise<Candidate | Refusal> {
  return decide(job, await job.takeChanges(), account, alreadyDone, earlier);
}

export async function decide(
  job: Job,
  changes: Changes,
  account: Account,
  mayBeUnchanged: boolean,
  earlier?: Verification,
): Promise<Candidate | Refusal> {
  const isUnchanged = changes.files.length === 0 && job.bench.workspace.submoduleNotes.length === 0;
  if (isUnchanged && !mayBeUnchanged) return refuse("no_change", "No file was changed.");
  const result = await job.verify(changes, account, earlier);
  if (result.kind === "refused") return result;
  const { proofs } = result.verification;
  if (isUnchanged && (proofs.length === 0 || proofs.some(({ proof }) => proof === "unverified"))) {
    return refuse(
      "no_change",
      "No file was changed, and that passes only when the story has criteria and every one is proven.",
    );
  }
  return { kind: "candidate", changes, account, verification: result.verification };
}

function troublesOf({ ended, exitCode, fault, denied, stderrTail }: Answer): string[] {
  const stderr = oneLine(stderrTail).slice(-QUOTED_STDERR);
  const exit = exitCode === undefined ? "was ended by a signal" : `exited with ${exitCode}`;
  return [
    ended === "timeout" && "The agent timed out (timeouts.agent), and was stopped.",
    ended === "idle" && "The agent timed out without a word (timeouts.idle), and was stopped.",
    ended === "exited" && exitCode !== 0 && `The agent ${exit}${stderr ? `; its stderr ends: ${stderr}` : "."}`,
    fault && `The agent reported: ${fault.message}`,
    denied.length > 0 && `The agent was denied: ${shortList([...new Set(denied)])}.`,
  ].filter((trouble) => typeof trouble === "string");
}
