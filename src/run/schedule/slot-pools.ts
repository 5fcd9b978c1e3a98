import type { Story } from "../../backlog/model.ts";
import { checkoutOf } from "../../git/repository.ts";
import { propose } from "../../story/propose.ts";
import { type Outcome, runStory, type Steps } from "../../story/run-story.ts";
import { Slot } from "../../story/slot.ts";
import { resumeFrom } from "../../story/starting-point.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { addWorktree, removeWorktrees } from "../../workspace/worktrees.ts";
import { landOn } from "../land/land.ts";
import type { Run } from "../run.ts";

/** Where stories run. */
export interface SlotPool {
  /** How many at once. */
  size: number;
  /** Undefined when the turn was `withdrawn`. Its work is then set aside. */
  run(story: Story, withdrawn: AbortSignal): Promise<Outcome | undefined>;
  /** Lends a prepared slot on the branch's tip, for work between stories. It must be left as it was found. */
  lend<T>(use: (slot: Slot) => Promise<T>): Promise<T>;
  close?(): Promise<void>;
}

export function singleSlot(run: Run): SlotPool {
  return {
    size: 1,
    run: (story, withdrawn) => runInSlot(run, run.main, story, propose, withdrawn),
    lend: (use) => use(run.main),
  };
}

/** Runs each story in a worktree of its own. A slot is held until its story has landed. The user's checkout is never lent. */
export function worktreePool(run: Run, size: number, proposer: Steps["propose"] = propose): SlotPool {
  const { config, bus, branch } = run;
  const { repository } = branch.workspace;
  const free: Slot[] = [];
  let opened = 0;

  async function openSlot(): Promise<Slot> {
    const number = ++opened;
    const { tip } = branch;
    const worktree = await addWorktree(repository, String(number), tip, config.copy);
    const workspace = await Workspace.open(worktree, bus, { branch: undefined, tip });
    return new Slot(run, workspace, number, { origin: { checkout: checkoutOf(repository).root, branch: branch.name } });
  }

  async function lend<T>(use: (slot: Slot) => Promise<T>): Promise<T> {
    const slot = free.pop() ?? (await openSlot());
    if (slot.workspace.tip !== branch.tip) await slot.workspace.moveTo(branch.tip);
    await slot.prepareOrStop();
    const outcome = await use(slot);
    free.push(slot);
    return outcome;
  }

  branch.lendSlot = (use) => lend(({ workspace }) => use(workspace));
  return {
    size,
    lend,
    run: (story, withdrawn) => lend((slot) => runInSlot(run, slot, story, proposer, withdrawn)),
    async close() {
      await Promise.all(free.map(({ conversation }) => conversation.close()));
      if (branch.inFlight.isIdle) await removeWorktrees(repository, (notice) => bus.warn(notice));
    },
  };
}

async function runInSlot(
  run: Run,
  slot: Slot,
  story: Story,
  proposer: Steps["propose"],
  withdrawn: AbortSignal,
): Promise<Outcome | undefined> {
  const start = await resumeFrom(story, run.history.story(story.id), slot.workspace);
  const steps = { propose: start.isApproved ? undefined : proposer, land: landOn(run) };
  return runStory(run, slot, story, { ...start, withdrawn }, steps).catch((error: unknown) => {
    if (withdrawn.aborted && error === withdrawn.reason) return undefined;
    throw error;
  });
}
