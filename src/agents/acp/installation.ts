import type { AgentSettings } from "../../config/schema.ts";
import { OWN_MODEL } from "../agent.ts";
import type { Traits } from "../driver/adapter.ts";
import type { Vendor } from "../driver/faults.ts";

/** An ACP agent as this machine starts it. `program` goes in front of the config's `args`. */
export interface AcpInstallation {
  program: string[];
  settings: AgentSettings;
  vendor: Vendor;
}

/** Only a session tells an agent's models, its window, and whether a cost will come. */
export const ACP_TRAITS: Traits = {
  models: { fast: OWN_MODEL, standard: OWN_MODEL, strong: OWN_MODEL },
  reportsCost: "yes",
  offers: () => true,
  contextWindow: () => 200_000,
};

export function acpVendor(title: string): Vendor {
  return { title, login: `Log in with ${title}'s own command line, or check its API key.` };
}
