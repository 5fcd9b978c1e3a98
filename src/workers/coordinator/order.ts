import { randomUUID } from "node:crypto";
import type { Run } from "../../run/run.ts";
import type { RetryContext } from "../../story/prompt.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { maskFreeText } from "../../text/free-text.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { pack } from "../bundles.ts";
import { type Offer, type Order, orderSchema, PROTOCOL } from "../queue/messages.ts";

/** The order for the worker that made an offer, and the commit that its work will build on. */
export async function writeOrder(
  run: Run,
  storyRun: StoryRun,
  retry: RetryContext,
  { haves }: Offer,
): Promise<{ order: Order; base: string }> {
  const { config, feature, checks, history, branch } = run;
  const { repository, git } = branch.workspace;
  const { tip, tree } = storyRun.slot.workspace;
  // A story may have waited long for a worker. Unless it has work already, it starts from the newest tip.
  const isBlank = (await git.run("diff-tree", "--name-only", tip, tree)) === "";
  const base = isBlank ? branch.tip : tip;
  const kept = retry.keptAt && (await git.resolve(retry.keptAt));
  // The message makes it a commit that no worker has yet.
  const start = await commitTree(git, isBlank ? base : tree, [base, kept], `Order ${randomUUID()}`);
  const { answers, failure, hints } = history.story(storyRun.story.id);
  const order: Order = {
    protocol: PROTOCOL,
    runId: run.bus.runId,
    storyId: storyRun.story.id,
    slot: storyRun.slot.number,
    attempt: storyRun.attempts.current,
    lastAttempt: storyRun.attempts.last,
    backlog: { path: feature.backlogPath, bytes: feature.document.bytes.toString("base64") },
    start: await pack(repository, start, haves),
    hindsight: maskFreeText(orderSchema.shape.hindsight, { ...retry, keptAt: kept && retry.keptAt }),
    answers,
    hints,
    earlierFailure: failure && { reason: failure.reason, detail: failure.detail },
    routing: run.routing,
    ...checks.rulesAt(base),
    passingGates: checks.resultsAt(base)?.flatMap(({ check, passed }) => (passed ? [check.name] : [])),
    branch: branch.name,
    setup: config.setup,
    gateRetries: config.gateRetries,
    // A red proof that only warns refuses nothing, so the coordinator's own is enough.
    redProof: config.verify.redProof === "require" ? "require" : "off",
    never: config.paths.never,
    timeouts: config.timeouts,
    left: { run: run.agents.budget.left, story: storyRun.budget.left },
  };
  return { order, base };
}
