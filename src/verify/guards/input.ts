import type { Story } from "../../backlog/model.ts";
import type { Changes } from "../../git/changes.ts";
import type { Command } from "../../os/process.ts";

export interface GuardInput {
  changes: Changes;
  story: Story;
  /** The gates, and every criterion command of the backlog. */
  commands: Command[];
  /** Those of the commands that are gates. What a gate runs is less likely to be the product. */
  gates: string[];
}
