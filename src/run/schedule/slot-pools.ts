import pLimit from "p-limit";
import { PATHS } from "../../os/layout.ts";
import { detectSetup, isDependencyManifest } from "../../project/detect.ts";
import type { Run } from "../../story/context.ts";
import { runStory, type Steps } from "../../story/run-story.ts";
import { createSlot, type Slot } from "../../story/slot.ts";
import { ArcError } from "../../text/errors.ts";
import { type CheckResult, describeResult } from "../../verify/check.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { addWorktree, removeWorktrees } from "../../workspace/worktrees.ts";
import { land } from "../land.ts";
import type { Engine } from "../start/control.ts";
import type { SlotPool } from "./run-stories.ts";

/** Runs each story in a worktree of its own, and lands them through a merge queue. A slot is held until its story has landed. */
export function worktreePool(run: Run, size: number, propose: Steps["propose"]): SlotPool {
  const { repository, config, bus, main } = run;
  const mergeQueue = pLimit(1);
  // Git's worktree commands read each other's half-written files.
  const worktreeQueue = pLimit(1);
  const free: Slot[] = [];
  let opened = 0;
  const prepareMain = setupWhenNeeded(run, main, main.workspace.tip);
  const steps: Steps = { propose, land: (storyRun, candidate) => mergeQueue(() => land(run, storyRun, candidate)) };

  async function openSlot(): Promise<Slot> {
    const number = ++opened;
    const { tip } = main.workspace;
    const worktree = await worktreeQueue(() => addWorktree(repository, number, tip, config.copy));
    const slot = createSlot(run, await Workspace.open(worktree, bus, { branch: undefined, tip }), number);
    return Object.assign(slot, { prepare: setupWhenNeeded(run, slot) });
  }

  return {
    size,
    async run(story) {
      const slot = free.pop() ?? (await openSlot());
      if (slot.workspace.tip !== main.workspace.tip) await slot.workspace.moveTo(main.workspace.tip);
      requireSetup(await slot.prepare?.());
      const outcome = await runStory(run, slot, story, steps);
      free.push(slot);
      return outcome;
    },
    rest: async () => requireSetup(await prepareMain()),
    async close() {
      if (run.inFlight.isIdle) await removeWorktrees(repository);
    },
  };
}

/** Gives a function that runs `setup` on a slot: the first time, and when a manifest differs from the last time. */
export function setupWhenNeeded(
  { config }: Engine,
  { workspace, checker }: Slot,
  readyAt?: string,
): () => Promise<CheckResult | undefined> {
  let preparedAt = readyAt;
  return async () => {
    const command = config.setup ?? detectSetup(workspace.root);
    if (!command) return undefined;
    const { tree } = workspace;
    const changed = preparedAt && (await workspace.git.changedPaths(preparedAt, tree));
    if (changed && !changed.some(isDependencyManifest)) return undefined;
    const { outcome } = await checker.thenCleanUp(() =>
      checker.run({ name: "setup", command }, {}, config.gateRetries),
    );
    preparedAt = outcome.passed ? tree : undefined;
    return outcome.passed ? undefined : outcome;
  };
}

export function requireSetup(failure: CheckResult | undefined): void {
  if (!failure) return;
  throw new ArcError(
    `The ${describeResult(failure)}:\n${failure.output}\nSet \`setup\` in ${PATHS.config} to what prepares a fresh checkout, and \`copy\` to the ignored files that it needs.`,
  );
}
