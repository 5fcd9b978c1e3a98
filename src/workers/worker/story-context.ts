import os from "node:os";
import { BudgetTracker } from "../../agents/budget.ts";
import type { BacklogDocument } from "../../backlog/model.ts";
import type { Config } from "../../config/schema.ts";
import { loadTemplates } from "../../context/templates.ts";
import { Feature } from "../../feature/feature.ts";
import type { EventBus } from "../../journal/bus.ts";
import { History } from "../../journal/history.ts";
import type { Engine } from "../../run/start/control.ts";
import { criterionCommands, type StoryContext } from "../../story/context.ts";
import { GateSet } from "../../verify/gates.ts";
import type { Order } from "../queue/messages.ts";

type Own = Pick<Engine, "repository" | "config" | "pool" | "signal" | "stop">;

/** The context of an order. `root` is a working tree at the order's base, so its prompts and manual are the coordinator's. */
export function storyContext(
  own: Own,
  bus: EventBus,
  order: Order,
  document: BacklogDocument,
  root: string,
): StoryContext {
  const history = new History(os.devNull, bus.feature);
  Object.assign(history.story(order.storyId), { answers: order.answers, failure: order.earlierFailure });
  bus.listen(history);
  const gates = new GateSet(order.gates);
  for (const name of order.deferredGates) gates.deferred.add(name);
  return {
    ...own,
    bus,
    history,
    gates,
    config: withRulesOf(order, own.config),
    templates: loadTemplates(root),
    meter: new BudgetTracker("run", order.left.run, bus),
    feature: new Feature(root, order.backlog.path, document),
    routing: order.routing,
    guardedCommands: criterionCommands(document.backlog.stories, gates.current, root),
    byProducts: new Set(order.byProducts),
    defaultRef: undefined,
    // A worker lands nothing, so after a kill there is only its worktree to set aside.
    inFlight: { note() {} },
  };
}

/** Agents, models, prices, sessions and copied files stay the worker's. Judging and holding are left to the coordinator. */
function withRulesOf(order: Order, config: Config): Config {
  return {
    ...config,
    setup: order.setup,
    gateRetries: order.gateRetries,
    timeouts: { ...config.timeouts, ...order.timeouts },
    budget: { ...config.budget, story: {} },
    verify: { judge: false, redProof: order.redProof, unverified: "allow" },
    paths: { never: order.never, askFirst: [] },
  };
}
