import { type Candidate, examine, type Screened } from "../../story/examine.ts";
import type { HandedIn } from "../../story/starting-point.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { conflictRefusal, type Refusal } from "../../verify/refusal.ts";
import type { Queued } from "../../verify/work.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { BaseWithdrawn, type MergeQueue, type QueueEntry } from "./merge-queue.ts";

interface Turn {
  queue: MergeQueue;
  entry: QueueEntry;
  /** The branch's, when the entry joined. */
  tip: string;
  /** The work as written, if the slot has held nothing else since it was screened. */
  screened: Screened | undefined;
}

/** Examines work on the code that it is expected to land on. Undefined when that code is withdrawn meanwhile. */
export async function checkInQueue(
  storyRun: StoryRun,
  handedIn: HandedIn,
  { queue, entry, tip, screened }: Turn,
): Promise<Candidate | Refusal | undefined> {
  const { slot, trial } = storyRun;
  const { signal } = entry.controller;
  try {
    const base = entry.ahead ? await (await fromAhead(entry, entry.ahead.commit.promise))() : tip;
    const conflicts = await trial.moveOnto(base);
    if (conflicts.length > 0) return conflictRefusal(conflicts);
    offerCode(storyRun, entry);
    const options = { queued: asQueued(storyRun, queue, entry), screened: trial.original ? undefined : screened };
    return (await slot.prepare()) ?? (await slot.checker.until(signal, () => examine(storyRun, handedIn, options)));
  } catch (error) {
    if (!(error instanceof BaseWithdrawn)) throw error;
    storyRun.context.bus.inform(error.message, storyRun.story.id);
    return undefined;
  }
}

function offerCode({ slot: { workspace } }: StoryRun, { own }: QueueEntry): void {
  const { git, tip, tree } = workspace;
  // Made only when a story behind asks for it.
  own.commit.resolve(() => commitTree(git, tree, [tip], `Expected: ${own.storyId}`));
}

/** What the checks may ask of the queue, and must tell it. */
export function asQueued(storyRun: StoryRun, queue: MergeQueue, entry: QueueEntry): Queued {
  const { ahead } = entry;
  let isAmended = false;
  return {
    gatesOnBase: async () => ahead && fromAhead(entry, ahead.gateResults.promise),
    noteGateResults: (results) => entry.own.gateResults.resolve(results),
    noteAmended() {
      isAmended = true;
      queue.renew(entry);
      offerCode(storyRun, entry);
    },
    // The verdict then holds whatever becomes of the stories ahead, so it is paid for once.
    async onSettledCode(judge) {
      entry.controller.signal.throwIfAborted();
      if (!ahead) return judge();
      if (!isAmended) return storyRun.trial.visitOriginal(judge);
      await fromAhead(entry, ahead.landed.promise);
      return judge();
    },
  };
}

async function fromAhead<T>({ controller: { signal } }: QueueEntry, answer: Promise<T | undefined>): Promise<T> {
  const value = await answer;
  if (value === undefined || signal.aborted) throw signal.reason;
  return value;
}
