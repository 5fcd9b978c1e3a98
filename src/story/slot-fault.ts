import { PATHS } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";

export const SETUP_ADVICE = `Set \`setup\` in ${PATHS.config} to what prepares a fresh checkout, and \`copy\` to the ignored files that it needs.`;
export const BRANCH_ADVICE = "A slot's HEAD is detached, so what needs the branch's name must read $ARC_BRANCH there.";

/** Stops the run for something that no agent could mend. */
export function slotCannotWork(reason: string, ...details: (string | false | undefined)[]): ArcError {
  return new ArcError([`No story could pass in a slot. ${reason}`, ...details].filter(Boolean).join("\n"));
}
