import { Conversation } from "../agents/session.ts";
import type { Engine } from "../run/start/control.ts";
import type { CheckResult } from "../verify/check.ts";
import { Checker } from "../verify/checker.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** A place to work on one story at a time: the main working tree, or a slot's worktree. */
export interface Slot {
  workspace: Workspace;
  checker: Checker;
  conversation: Conversation;
  /** 0 in the main working tree. */
  number: number;
  env: Record<string, string>;
  /** The decision log as the conversation last saw it. */
  knownDecisions: string;
  /** Installs dependencies again if the manifests have changed. Only worktrees need it. Gives the result when that fails. */
  prepare?(): Promise<CheckResult | undefined>;
}

export function createSlot({ bus, signal, config, repository }: Engine, workspace: Workspace, number: number): Slot {
  const env = { ARC_SLOT: String(number) };
  const checker = new Checker(workspace, {
    bus,
    signal,
    env,
    logRoot: repository.root,
    timeoutMs: config.timeouts.gate,
  });
  return { workspace, checker, conversation: new Conversation(), number, env, knownDecisions: "" };
}
