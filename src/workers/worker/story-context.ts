import os from "node:os";
import { BudgetTracker } from "../../agents/budget.ts";
import type { CallSite } from "../../agents/call-usage.ts";
import { AgentCaller } from "../../agents/caller.ts";
import type { AgentPool } from "../../agents/pool.ts";
import type { BacklogDocument } from "../../backlog/model.ts";
import type { Config } from "../../config/schema.ts";
import { loadTemplates } from "../../context/templates.ts";
import { Feature } from "../../feature/feature.ts";
import { History } from "../../journal/history.ts";
import type { StoryContext } from "../../story/context.ts";
import { CheckPolicy } from "../../verify/checks/policy.ts";
import type { Order } from "../queue/messages.ts";

/** The context of an order. `root` is a working tree at the order's base, so its prompts and manual are the coordinator's. */
export function storyContext(
  site: CallSite & { signal: AbortSignal },
  pool: AgentPool,
  order: Order,
  document: BacklogDocument,
  root: string,
): StoryContext {
  const { bus, config } = site;
  const history = new History(os.devNull, bus.feature);
  Object.assign(history.story(order.storyId), {
    answers: order.answers,
    hints: order.hints,
    failure: order.earlierFailure,
  });
  bus.listen(history);
  return {
    config,
    bus,
    history,
    templates: loadTemplates(root),
    feature: new Feature(root, order.backlog.path, document),
    agents: new AgentCaller({ ...site, budget: new BudgetTracker("run", order.left.run, bus) }, pool),
    checks: new CheckPolicy(order, document.backlog.stories, root),
    routing: order.routing,
    // A worker lands nothing, so after a kill there is only its worktree to set aside.
    inFlight: { note() {} },
  };
}

/** Agents, models, prices, sessions and copied files stay the worker's. Judging and holding are left to the coordinator. */
export function withRulesOf(order: Order, config: Config): Config {
  return {
    ...config,
    setup: order.setup,
    gateOptions: order.gateOptions ?? {},
    gateRetries: order.gateRetries,
    timeouts: { ...config.timeouts, ...order.timeouts },
    budget: { ...config.budget, story: {} },
    verify: { judge: false, redProof: order.redProof, unverified: "allow", cleanCheckout: false },
    paths: { never: order.never, askFirst: [] },
  };
}
