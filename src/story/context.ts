import type { AgentCaller } from "../agents/caller.ts";
import type { RoutingRules } from "../agents/routing.ts";
import type { Config } from "../config/schema.ts";
import type { Templates } from "../context/templates.ts";
import type { Feature } from "../feature/feature.ts";
import type { InFlight } from "../feature/in-flight.ts";
import type { EventBus } from "../journal/bus.ts";
import type { History } from "../journal/history.ts";
import type { PassStore } from "../verify/checks/pass-store.ts";
import type { CheckPolicy } from "../verify/checks/policy.ts";
import type { Refusal } from "../verify/refusal.ts";
import type { CleanCheckout } from "./clean-checkout.ts";

/** All that running a story takes, wherever it runs. */
export interface StoryContext {
  config: Config;
  bus: EventBus;
  history: History;
  templates: Templates;
  feature: Feature;
  agents: AgentCaller;
  checks: CheckPolicy;
  /** Absent on a worker. */
  passes?: PassStore;
  routing: RoutingRules;
  /** Absent on a worker, whose checks are only preliminary. */
  openCleanCheckout?(commit: string, slot?: number): Promise<CleanCheckout | Refusal>;
  inFlight: Pick<InFlight, "note">;
}
