import type { Story } from "../backlog/model.ts";
import type { Agent, Tier } from "./agent.ts";

/** What a call asks for, before it is known which agent will take it. */
export interface Route {
  tier: Tier;
  /** A model that takes the place of the tier's. */
  fixed?: { model: string; by: "--model" | "preferredModel" };
}

export interface RoutingRules {
  /** From `--model`. */
  model?: string;
  preferredModel: "use" | "ignore";
}

const ONE_UP: Record<Tier, Tier> = { fast: "standard", standard: "strong", strong: "strong" };

export function routeStory(story: Story, rules: RoutingRules): Route {
  const tier = tierOf(story);
  if (rules.model) return { tier, fixed: { model: rules.model, by: "--model" } };
  if (story.preferredModel && rules.preferredModel === "use")
    return { tier, fixed: { model: story.preferredModel, by: "preferredModel" } };
  return { tier };
}

/** The route of a story's last attempt. A fixed model still comes first. */
export function escalate(route: Route): Route {
  return { ...route, tier: ONE_UP[route.tier] };
}

/** The models to try with an agent, best first. `--model` is the user's word, and is sent to their first agent unchecked. */
export function candidateModels(route: Route, agent: Agent, isFirstAgent: boolean): string[] {
  const { fixed } = route;
  const takesFixed = fixed !== undefined && ((fixed.by === "--model" && isFirstAgent) || agent.offers(fixed.model));
  return [...(takesFixed ? [fixed.model] : []), agent.models[route.tier]];
}

function tierOf({ complexity, riskLevel = "low" }: Story): Tier {
  if (complexity === "complex" || riskLevel === "high" || riskLevel === "critical") return "strong";
  return complexity === "trivial" && riskLevel === "low" ? "fast" : "standard";
}
