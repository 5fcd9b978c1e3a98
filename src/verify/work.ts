import type { Story } from "../backlog/model.ts";
import type { Config, Gates } from "../config/schema.ts";
import type { Changes } from "../git/changes.ts";
import type { EventScope } from "../journal/events.ts";
import type { Flag, Verification } from "../journal/records.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { CheckResult } from "./checks/check.ts";
import type { Checker } from "./checks/checker.ts";
import type { CheckPolicy } from "./checks/policy.ts";
import type { CriterionPlan } from "./criteria.ts";
import type { JudgeBrief } from "./judge.ts";
import type { Refusal } from "./refusal.ts";

/** A story's work as it stands in a workspace, and all that is needed to check it. */
export interface Work {
  story: Story;
  scope: EventScope;
  workspace: Workspace;
  checker: Checker;
  config: Config;
  base: string;
  changes: Changes;
  gates: Gates;
  policy: CheckPolicy;
  approved: boolean;
  /** Signs that the agent did not finish. */
  doubts: readonly string[];
  /** From when the same work passed before. The commands run again; other trees and the judge are not paid for twice. */
  earlier?: Verification;
  /** On a worker, which leaves what only the judge can settle to its coordinator. */
  isPreliminary?: boolean;
  isOwnFile(path: string): boolean;
  askJudge(brief: JudgeBrief): Promise<unknown>;
  /** For a story that must pass in a clean checkout too. */
  checkCleanly?(): Promise<Refusal | undefined>;
}

/** What the gates and the criteria's commands gave on the work. */
export interface Ran {
  gates: CheckResult[];
  criteria: { plan: CriterionPlan; results: CheckResult[] }[];
}

/** A flag that nobody has been asked about. */
export interface FoundFlag extends Omit<Flag, "confirmed"> {
  file?: string;
}
