import { otherClaims } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { listProcesses, mayBeAlive } from "../../os/process-table.ts";
import type { ProcessEntry } from "../../os/processes/source.ts";
import { ArcError } from "../../text/errors.ts";

/** Throws in a process that an ARC of this repository started: an agent, or a check, which runs an agent's code. A hook is the user's. */
export function refuseUnlessUser(repository: Repository, command: string): void {
  const claims = otherClaims(repository);
  if (claims.length === 0) return;
  const pids = claims.filter(({ pid, identity }) => mayBeAlive(pid, identity)).map(({ pid }) => pid);
  // An agent can empty its command's environment, and it can leave the process tree, but it must do both.
  const started = ancestors().find(({ parent }) => pids.includes(parent));
  const isMarked = claims.some(({ mark }) => process.env.ARC_PROCESS_MARK?.includes(mark));
  const isHook = started ? /(^|[\0 ])ARC_EVENT=/.test(started.environment()) : process.env.ARC_EVENT !== undefined;
  if ((started || isMarked) && !isHook)
    throw new ArcError(
      `\`arc ${command}\` is the user's alone, and this comes from inside a run. An agent that needs a decision replies "blocked", with its question.`,
    );
}

/** This process, its parent, and so on. */
function ancestors(): ProcessEntry[] {
  const byId = new Map(listProcesses()?.map((entry) => [entry.pid, entry]));
  const line: ProcessEntry[] = [];
  for (let entry = byId.get(process.pid); entry && !line.includes(entry); entry = byId.get(entry.parent))
    line.push(entry);
  return line;
}
