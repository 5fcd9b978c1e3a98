import type { AgentAnswer, AgentRequest } from "../agents/caller.ts";
import { readImplementerReply } from "../agents/reply.ts";
import { escalate, routeStory } from "../agents/routing.ts";
import type { Question } from "../journal/records.ts";
import { oneLine, shortList } from "../text/format.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { newRows, type RetryContext, sessionPrompt, storyPrompt } from "./prompt.ts";
import { reworkValues } from "./rework.ts";
import type { HandedIn } from "./starting-point.ts";
import type { StoryRun } from "./story-run.ts";

/** What an implementer hands in. Its work is in the slot's workspace, captured. */
export interface Proposal extends HandedIn {
  model: string;
  question?: Question;
  /** Why the work cannot even be checked. */
  refusal?: Refusal;
  /** What went wrong around the call, to add to a refusal. */
  troubles: string[];
}

const QUOTED_STDERR = 1000;
const TIME_OUTS: Partial<Record<AgentAnswer["ended"], string[]>> = {
  timeout: ["The agent timed out (timeouts.agent), and was stopped."],
  idle: ["The agent timed out without a word (timeouts.idle), and was stopped."],
};

/** Has the agent work on the story once. */
export async function propose(storyRun: StoryRun, retry: RetryContext): Promise<Proposal> {
  const { context, story, scope, attempts, rework } = storyRun;
  const { workspace, env, conversation } = storyRun.slot;
  const { bus, feature } = context;
  const checks = { gates: storyRun.gates, alreadyRed: context.checks.alreadyRed(storyRun.base) };
  const rules = JSON.stringify(checks);
  const usual = routeStory(story, context.routing);
  const escalates = attempts.isLast && attempts.current > 1;
  if (escalates && !usual.fixed) conversation.rotateNext("last_attempt");
  let toldDecisions = conversation.knownDecisions;
  const answer = await askPastDenials(storyRun, {
    role: "implement",
    route: escalates ? escalate(usual) : usual,
    workspace,
    scope,
    env,
    conversation,
    storyBudget: storyRun.budget,
    signal: storyRun.start.withdrawn,
    onStart: ({ agent, model }) =>
      bus.emit({ event: "attempt_started", story_id: story.id, attempt: attempts.current, model, agent: agent.name }),
    async prompt({ isNew, window, afterFault }) {
      // In a parallel run, other stories land while the agent works.
      toldDecisions = feature.decisions;
      const known = { ...retry, hasEdits: retry.hasEdits || afterFault };
      // A session that is told of a refusal has seen the earlier work.
      const room = isNew || !retry.refusal ? window : undefined;
      const task = {
        ...checks,
        attempts,
        rework: rework && (await reworkValues(rework, workspace.git, feature.backlogPath, room)),
      };
      if (!isNew) {
        const news = newRows(toldDecisions, conversation.knownDecisions);
        return storyPrompt(context, story, { ...task, news, knowsRules: conversation.knownRules === rules }, known);
      }
      const { text, steps } = await sessionPrompt(context, story, window, rework?.openDecisions);
      if (steps.length > 0) bus.emit({ event: "context_shortened", ...scope, steps });
      return text + storyPrompt(context, story, task, known);
    },
  });
  conversation.knownDecisions = toldDecisions;
  conversation.knownRules = rules;
  const { account, ...reply } = readImplementerReply(answer.reply, retry.account);
  const doubts = [
    ...(TIME_OUTS[answer.ended] ?? []),
    ...(answer.cutShort ? [answer.cutShort] : []),
    ...(account.doubts ?? []),
  ];
  const troubles = [...doubts, ...troublesOf(answer)];
  const { model, undoneMerge } = answer;
  const refusal = undoneMerge === undefined ? undefined : refuseMerge(undoneMerge);
  return { ...reply, account: doubts.length > 0 ? { ...account, doubts } : account, model, refusal, troubles };
}

function refuseMerge(ref: string): Refusal {
  return refuse(
    "agent",
    `The agent brought in the default branch, whose changes cannot land under a story. Its edits were taken back, and are in ${ref}. ` +
      "Build the story without that. If it needs those changes, the user must first merge them with `arc sync`.",
  );
}

/** A session that was denied and changed nothing tends to stay so. If it was an old one, a new one gets the same attempt. */
async function askPastDenials(storyRun: StoryRun, request: AgentRequest): Promise<AgentAnswer> {
  const { workspace, conversation } = storyRun.slot;
  const { tree } = workspace;
  const answer = await storyRun.context.agents.ask(request);
  if (answer.denied.length === 0 || workspace.tree !== tree || readImplementerReply(answer.reply).alreadyDone)
    return answer;
  conversation.rotateNext("denied");
  // A new session is never `resumed`, so this repeats once at most.
  return answer.resumed ? askPastDenials(storyRun, { ...request, onStart: undefined }) : answer;
}

export function troublesOf({ ended, exitCode, fault, denied, stderrTail }: AgentAnswer): string[] {
  const stderr = oneLine(stderrTail).slice(-QUOTED_STDERR);
  const exit = exitCode === undefined ? "was ended by a signal" : `exited with ${exitCode}`;
  return [
    ended === "exited" && exitCode !== 0 && `The agent ${exit}${stderr ? `; its stderr ends: ${stderr}` : "."}`,
    fault && `The agent reported: ${fault.message}`,
    denied.length > 0 && `The agent was denied: ${shortList([...new Set(denied)])}.`,
  ].filter((trouble) => typeof trouble === "string");
}
