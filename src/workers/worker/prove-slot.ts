import type { StoryContext } from "../../story/context.ts";
import type { Slot } from "../../story/slot.ts";
import { BRANCH_ADVICE, SETUP_ADVICE, slotCannotWork } from "../../story/slot-fault.ts";
import { commandText, describeFailures } from "../../verify/checks/check.ts";
import type { Order } from "../queue/messages.ts";

/** Runs, on an order's base, the gates that pass there for the coordinator. `proven` keeps the commands that need not run again. */
export async function proveSlot(
  { checks }: StoryContext,
  { checker }: Slot,
  order: Order,
  proven: Set<string>,
): Promise<void> {
  const gates = checks
    .gateChecks()
    .filter(({ name, command }) => order.passingGates?.includes(name) && !proven.has(commandText(command)));
  const { outcome } = await checker.thenCleanUp(() => checker.runGates(gates, { story_id: order.storyId }));
  const red = outcome.filter(({ passed }) => !passed);
  if (red.length > 0) {
    throw slotCannotWork(
      "These gates fail on this worker before any work, though they pass on the coordinator.",
      `\n${describeFailures(red)}\n`,
      `Install what this machine lacks. ${SETUP_ADVICE} \`setup\` is the coordinator's, and \`copy\` this clone's. ${BRANCH_ADVICE}`,
    );
  }
  for (const { command } of gates) proven.add(commandText(command));
}
