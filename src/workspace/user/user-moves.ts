import type { Git } from "../../git/git.ts";
import { ArcError } from "../../text/errors.ts";
import { oneLine } from "../../text/format.ts";
import type { RefMove } from "../git-repairs.ts";
import { readReflog } from "../git-repairs.ts";

/** The user has committed, pulled, stashed or switched branches during a run. */
export class UserMoved extends ArcError {
  constructor(branch: string, what: string) {
    super(
      `You used git on this branch during the run (${oneLine(what, 120)}), so ARC stopped and left that as it is.\n` +
        `No work is lost. On ${branch}, \`arc run\` goes on from there.`,
    );
  }
}

/** Gives a function that finds the user's latest move of HEAD since now, or since ARC last put it back. */
export async function watchUserMoves(git: Git): Promise<() => Promise<RefMove | undefined>> {
  const [known] = await readReflog(git, "HEAD", 1);
  return async () => {
    const moves = await readReflog(git, "HEAD");
    const end = moves.findIndex(({ key, message }) => key === known?.key || message === "arc");
    return moves.slice(0, end === -1 ? undefined : end).find(({ byUser }) => byUser);
  };
}
