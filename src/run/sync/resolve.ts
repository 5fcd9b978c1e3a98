import { BudgetTracker, OverBudget } from "../../agents/budget.ts";
import type { AgentAnswer } from "../../agents/caller.ts";
import { readImplementerReply } from "../../agents/reply.ts";
import { escalate, type Route } from "../../agents/routing.ts";
import { readChanges } from "../../git/changes.ts";
import { isOfSubmodule } from "../../git/merge.ts";
import type { AgentSummary } from "../../journal/records.ts";
import { troublesOf } from "../../story/propose.ts";
import { count, oneLine, shortList } from "../../text/format.ts";
import type { CheckPolicy } from "../../verify/checks/policy.ts";
import { type Refusal, refuse } from "../../verify/refusal.ts";
import type { Run } from "../run.ts";
import { landMerge } from "./land.ts";
import type { Merge } from "./merge.ts";
import { mergeValues, syncPrompt } from "./prompt.ts";
import { closedPaths, screenResolution } from "./screen.ts";

/** Has the implementer resolve the conflicts, within a story's attempts and budget, and lands the result. */
export async function resolveConflicts(run: Run, merge: Merge, policy: CheckPolicy): Promise<Refusal | undefined> {
  const paths = merge.conflicts.map(({ path }) => path);
  const submodules = merge.conflicts.filter(isOfSubmodule);
  const closed = [...closedPaths(run, paths), ...submodules.map(({ path }) => path)];
  if (closed.length > 0) {
    return refuse(
      "paths",
      `It conflicts in ${shortList(closed)}. No agent may resolve a submodule, or a file under paths.never or paths.askFirst.`,
    );
  }
  run.bus.inform(`${count(paths.length, "conflict")}, for the agent: ${oneLine(shortList(paths, 10))}`);
  const budget = new BudgetTracker("story", run.config.budget.story, run.bus);
  try {
    return await attemptUntilLanded(run, merge, policy, budget);
  } catch (error) {
    if (error instanceof OverBudget && error.scope === "story") return refuse("budget", error.message);
    throw error;
  } finally {
    budget.dispose();
  }
}

async function attemptUntilLanded(
  run: Run,
  merge: Merge,
  policy: CheckPolicy,
  storyBudget: BudgetTracker,
): Promise<Refusal | undefined> {
  const { bus, config, agents } = run;
  const { workspace, env, conversation } = run.main;
  const [ours, theirs] = await Promise.all([
    readChanges(workspace.git, merge.fork, merge.tip),
    readChanges(workspace.git, merge.fork, merge.upstream.commit),
  ]);
  const sides = { ours, theirs };
  const values = await mergeValues(run, merge, sides, policy);
  const screen = (): Promise<Refusal | undefined> => screenResolution(run, merge, sides, policy);
  const land = (account: AgentSummary): Promise<Refusal | undefined> =>
    landMerge(run, merge, policy, { account, screen });
  const usual: Route = { tier: "standard" };
  let refusal: Refusal | undefined;
  let earlier: AgentSummary | undefined;
  for (let attempt = 1; attempt <= config.attempts; attempt++) {
    const answer = await agents.ask({
      role: "implement",
      route: attempt === config.attempts && attempt > 1 ? escalate(usual) : usual,
      scope: { attempt },
      workspace,
      env,
      conversation,
      storyBudget,
      onStart: ({ model }) => bus.inform(`attempt ${attempt} with ${model}`),
      prompt: (session) => syncPrompt(run, values, refusal, session),
    });
    const { account, question } = readImplementerReply(answer.reply, earlier);
    earlier = account;
    if (question) return refuse("agent", `The agent could not decide: ${oneLine(question.text)}`);
    const outcome = (await refuseUndecided(run, merge, answer)) ?? (await land(account));
    if (!outcome) return undefined;
    refusal = { ...outcome, reason: [outcome.reason, ...troublesOf(answer)].join(" ") };
    bus.inform(`attempt ${attempt} refused: ${oneLine(refusal.reason, 600)}`);
  }
  return refusal;
}

/** A conflict without markers looks resolved as git left it, so leaving it counts only when the agent says that it is done. */
async function refuseUndecided(
  { main: { workspace } }: Run,
  merge: Merge,
  { reply, undoneMerge }: AgentAnswer,
): Promise<Refusal | undefined> {
  if (undoneMerge)
    return refuse("agent", "The agent began a merge of its own, which ARC took back. Only edit the files.");
  const edited = new Set(await workspace.git.changedPaths(merge.tree, workspace.tree));
  const left = merge.conflicts.filter(({ path }) => !edited.has(path)).map(({ path }) => path);
  return reply === undefined && left.length > 0
    ? refuse("agent", `The agent gave no reply, and left ${shortList(left)} unresolved.`)
    : undefined;
}
