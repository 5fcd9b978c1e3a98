import type { Config } from "../config/schema.ts";
import { PATHS } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";
import type { Agent, Usage } from "./agent.ts";

/** From the agent, else from the config's prices, else unknown. */
export function costOf(usage: Usage, model: string, prices: Config["prices"]): number | null {
  if (usage.costUsd !== undefined) return usage.costUsd;
  const price = Object.hasOwn(prices, model) ? prices[model] : undefined;
  if (!price) return null;
  const input =
    (usage.inputTokens - usage.cachedTokens) * price.input + usage.cachedTokens * (price.cached ?? price.input);
  return (input + usage.outputTokens * price.output) / 1e6;
}

/** Refuses a dollar budget that an agent's calls could not be held to. */
export function checkCostIsMeasurable(agent: Agent, models: readonly string[], prices: Config["prices"]): void {
  const unpriced = [...new Set(models)].filter((model) => !Object.hasOwn(prices, model));
  if (agent.reportsCost === "no" && unpriced.length > 0) throw unmeasurableCost(agent.name, unpriced);
}

export function unmeasurableCost(agent: string, models: readonly string[]): ArcError {
  return new ArcError(
    `A dollar budget cannot be measured: ${agent} reports no cost in US dollars. Use a token budget instead, or add dollars for a million tokens to ${PATHS.config}:\n\n` +
      `prices:\n${models.map((model) => `  ${JSON.stringify(model)}: { input: …, output: …, cached: … }`).join("\n")}`,
  );
}
