import type { Story } from "../backlog/model.ts";
import type { Config, Gates } from "../config/schema.ts";
import type { Changes } from "../git/changes.ts";
import type { EventScope } from "../journal/events.ts";
import type { Flag, Verification } from "../journal/records.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { CheckResult } from "./checks/check.ts";
import type { Checker } from "./checks/checker.ts";
import type { PassStore, Place } from "./checks/pass-store.ts";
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
  place: Place;
  passes?: PassStore;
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
  /** An earlier run left it, and may have seen it pass. */
  isResumed: boolean;
  /** By name, how each gate last failed in this story. */
  failedGates: Map<string, CheckResult>;
  /** The fixes and gates that have changed this attempt's work. Absent when none may. */
  amendments?: string[];
  queued?: Queued;
  isOwnFile(path: string): boolean;
  askJudge(brief: JudgeBrief): Promise<unknown>;
  /** For a story that must pass in a clean checkout too. */
  checkCleanly?(): Promise<Refusal | undefined>;
}

/** For work in the merge queue, whose base may hold stories that have yet to land. */
export interface Queued {
  /** What the gates gave for the story ahead, if there is one. */
  gatesOnBase(): Promise<readonly CheckResult[] | undefined>;
  /** For the story behind. */
  noteGateResults(results: readonly CheckResult[]): void;
  noteAmended(): void;
  /** Calls the judge where it sees no code that may never land. */
  onSettledCode<T>(judge: () => Promise<T>): Promise<T>;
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
