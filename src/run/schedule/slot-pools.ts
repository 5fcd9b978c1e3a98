import pLimit from "p-limit";
import { PATHS } from "../../os/layout.ts";
import { detectSetup, isDependencyManifest } from "../../project/detect.ts";
import type { Cycle } from "../../story/context.ts";
import { runStory, type Steps } from "../../story/run-story.ts";
import { type Bench, createBench } from "../../story/slot.ts";
import { ArcError } from "../../text/errors.ts";
import { type CheckResult, describeResult } from "../../verify/check.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { addWorktree, removeWorktrees } from "../../workspace/worktrees.ts";
import { land } from "../land.ts";
import type { Engine } from "../start/control.ts";
import type { Crew } from "./run-stories.ts";

/** Runs each story in a worktree of its own, and lands them through a merge queue. A slot is held until its story has landed. */
export function parallelCrew(cycle: Cycle, size: number, propose: Steps["propose"]): Crew {
  const { repository, config, bus, main } = cycle;
  const mergeQueue = pLimit(1);
  // Git's worktree commands read each other's half-written files.
  const worktreeQueue = pLimit(1);
  const free: Bench[] = [];
  let slots = 0;
  const prepareMain = setupWhenNeeded(cycle, main, main.workspace.tip);
  const steps: Steps = { propose, land: (job, candidate) => mergeQueue(() => land(cycle, job, candidate)) };

  async function openSlot(): Promise<Bench> {
    const slot = ++slots;
    const { tip } = main.workspace;
    const worktree = await worktreeQueue(() => addWorktree(repository, slot, tip, config.copy));
    const bench = createBench(cycle, await Workspace.open(worktree, bus, { branch: undefined, tip }), slot);
    return Object.assign(bench, { prepare: setupWhenNeeded(cycle, bench) });
  }

  return {
    size,
    async run(story) {
      const bench = free.pop() ?? (await openSlot());
      if (bench.workspace.tip !== main.workspace.tip) await bench.workspace.moveTo(main.workspace.tip);
      requireSetup(await bench.prepare?.());
      const outcome = await runStory(cycle, bench, story, steps);
      free.push(bench);
      return outcome;
    },
    rest: async () => requireSetup(await prepareMain()),
    async close() {
      if (cycle.inFlight.isIdle) await removeWorktrees(repository);
    },
  };
}

/** Gives a function that runs `setup` on a bench: the first time, and when a manifest differs from the last time. */
export function setupWhenNeeded(
  { config }: Engine,
  { workspace, checker }: Bench,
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
