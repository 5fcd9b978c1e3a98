import type { FeatureBranch } from "../feature/branch.ts";
import type { CleanCheckout } from "../story/clean-checkout.ts";
import type { StoryContext } from "../story/context.ts";
import type { Slot } from "../story/slot.ts";
import type { ExitCode } from "../text/errors.ts";
import type { PassStore } from "../verify/checks/pass-store.ts";
import type { Refusal } from "../verify/refusal.ts";
import type { MergeQueue } from "./land/merge-queue.ts";
import type { LiveOrders } from "./orders/live-orders.ts";
import type { RunControl } from "./start/control.ts";

/** A run that owns the feature branch, and so can land stories. A function picks from it what it uses. */
export interface Run extends StoryContext, Pick<RunControl, "signal" | "stop" | "logRoot"> {
  branch: FeatureBranch;
  queue: MergeQueue;
  orders: LiveOrders;
  passes: PassStore;
  /** The slot of the branch's own working tree. */
  main: Slot;
  openCleanCheckout(commit: string, slot?: number): Promise<CleanCheckout | Refusal>;
  /** Where the review starts, when the user has said. */
  reviewBase: string | undefined;
  /** Waits for the run's work, leaves the working tree clean, records the end, and passes the work's outcome on. */
  close(work: Promise<ExitCode>): Promise<ExitCode>;
}
