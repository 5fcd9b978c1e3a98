import { type Answer, askAgent } from "../agents/caller.ts";
import { readImplementerReply } from "../agents/reply.ts";
import { escalate, routeStory } from "../agents/routing.ts";
import type { Changes } from "../git/changes.ts";
import type { AgentSummary, Question, Verification } from "../journal/records.ts";
import { oneLine, shortList } from "../text/format.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { watchAgentGit } from "../workspace/agent-git.ts";
import { newRows, type RetryContext, sessionPrompt, storyPrompt } from "./prompt.ts";
import type { StoryRun } from "./story-run.ts";

/** What an implementer hands in. Its work is in the slot's workspace, captured. */
export interface Proposal {
  model: string;
  account: AgentSummary;
  alreadyDone: boolean;
  question?: Question;
  /** What went wrong around the call, to add to a refusal. */
  troubles: string[];
}

/** Work that has passed every check. */
export interface Candidate {
  kind: "candidate";
  changes: Changes;
  account: AgentSummary;
  verification: Verification;
}

const QUOTED_STDERR = 1000;

/** Has the agent work on the story once. */
export async function propose(storyRun: StoryRun, retry: RetryContext, isLast: boolean): Promise<Proposal> {
  const { context, slot, story, scope, attempt } = storyRun;
  const { bus, feature } = context;
  const usual = routeStory(story, context.routing);
  const escalates = isLast && attempt > 1;
  if (escalates && !usual.fixed) slot.conversation.rotateNext("last_attempt");
  const captureWork = watchAgentGit(slot.workspace, context.defaultRef, bus);
  const answer = await askAgent(context, {
    role: "implement",
    route: escalates ? escalate(usual) : usual,
    cwd: slot.workspace.root,
    scope,
    env: slot.env,
    conversation: slot.conversation,
    storyBudget: storyRun.meter,
    onStart: ({ agent, model }) =>
      bus.emit({ event: "attempt_started", story_id: story.id, attempt, model, agent: agent.name }),
    async prompt({ isNew, window, afterFault }) {
      const known = { ...retry, hasEdits: retry.hasEdits || afterFault };
      if (!isNew)
        return storyPrompt(context, story, storyRun.gates, known, newRows(feature.decisions, slot.knownDecisions));
      const { text, steps } = await sessionPrompt(context, story, window);
      if (steps.length > 0) bus.emit({ event: "context_shortened", ...scope, steps });
      return text + storyPrompt(context, story, storyRun.gates, known);
    },
  }).finally(captureWork);
  slot.knownDecisions = feature.decisions;
  return { ...readImplementerReply(answer.reply), model: answer.model, troubles: troublesOf(answer) };
}

/** Decides on the captured work. No change at all passes only as `already_done`, with every criterion proven. */
export async function examine(
  storyRun: StoryRun,
  { account, alreadyDone }: Pick<Proposal, "account" | "alreadyDone">,
  earlier?: Verification,
): Promise<Candidate | Refusal> {
  return decide(storyRun, await storyRun.takeChanges(), account, alreadyDone, earlier);
}

export async function decide(
  storyRun: StoryRun,
  changes: Changes,
  account: AgentSummary,
  mayBeUnchanged: boolean,
  earlier?: Verification,
): Promise<Candidate | Refusal> {
  const isUnchanged = changes.files.length === 0 && storyRun.slot.workspace.submoduleNotes.length === 0;
  if (isUnchanged && !mayBeUnchanged) return refuse("no_change", "No file was changed.");
  const result = await storyRun.verify(changes, account, earlier);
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
