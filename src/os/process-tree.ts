import { type ChildProcess, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { orUndefined } from "../text/errors.ts";
import { awakeNow } from "./clock.ts";
import { listProcesses, mayBeAlive, processIdentity } from "./process-table.ts";
import type { ProcessEntry } from "./processes/source.ts";

const GRACE_MS = 2000;
const GIT_WAIT_MS = 120_000;
const POLL_MS = 20;

/**
 * Every process that this ARC starts inherits a mark that begins with this.
 * It finds those that left their process group, even after a crash, and no stranger has it.
 */
export const OWN_MARK = `arc-${randomBytes(8).toString("hex")}`;

/** The mark of ARC's own git commands, which are left to finish. */
export const GIT_MARK = `${OWN_MARK}.git.`;

/** An outer ARC's marks stay, so that it still finds what an inner one starts. */
export function markEnvironment(mark: string): Record<string, string> {
  return { ARC_PROCESS_MARK: `${process.env.ARC_PROCESS_MARK ?? ""}${mark}` };
}

/** The command that ARC started. Until its end has been collected, no other process can have its id. */
type Leader = Pick<ChildProcess, "pid" | "exitCode" | "signalCode">;

/** Each process's identity, by its pid. */
export type Members = ReadonlyMap<number, string>;

/** A command and all that it has started so far. */
export function listProcessTree(mark: string, leader: Leader): Members {
  const pids = findTree(mark, leader.pid, new Set(), undefined) ?? [];
  return new Map(pids.map((pid) => [pid, processIdentity(pid) ?? "ended"]));
}

/**
 * Ends a command and all that it started: first by asking, then by force.
 * The `spared` stay, unless the system cannot tell them from the rest.
 */
export async function endProcessTree(mark: string, leader?: Leader, spared?: Members): Promise<void> {
  if (process.platform === "win32") {
    for (const pid of runningId(leader)) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
    return;
  }
  const isSpared = (pid: number): boolean => spared?.has(pid) === true && mayBeAlive(pid, spared.get(pid) ?? "");
  // The pids may have wrapped around since a command with several turns began.
  const since = spared ? undefined : leader?.pid;
  let asked = new Set<number>();
  const forceAt = awakeNow() + GRACE_MS;
  for (let isLast = false; !isLast; ) {
    isLast = awakeNow() >= forceAt + GRACE_MS;
    // With no list of processes, only the running command's own group is certain to be ARC's.
    const members =
      findTree(mark, leader?.pid, asked, since)?.filter((pid) => !isSpared(pid)) ??
      runningId(leader).map((pid) => -pid);
    if (members.length === 0) return;
    for (const pid of members) {
      if (awakeNow() >= forceAt) send(pid, "SIGKILL");
      else if (!asked.has(pid)) send(pid, "SIGTERM");
    }
    // The id of one that has ended is forgotten, since a stranger may get it.
    asked = new Set(members);
    await sleep(POLL_MS);
  }
}

/** Ends what a dead ARC left running. A commit that it began is given time to finish first. */
export async function endOrphans(deadMark: string): Promise<void> {
  const isOwnGit = (entry: ProcessEntry): boolean => entry.name === "git" && hasMark(entry, `${deadMark}.git.`);
  const deadline = awakeNow() + GIT_WAIT_MS;
  while (awakeNow() < deadline && listProcesses()?.some(isOwnGit)) await sleep(POLL_MS);
  await endProcessTree(deadMark);
}

function runningId(leader: Leader | undefined): number[] {
  return leader?.pid !== undefined && leader.exitCode === null && leader.signalCode === null ? [leader.pid] : [];
}

// `ps` shows the arguments too, and a stranger may have the mark among those.
function hasMark(entry: ProcessEntry, mark: string): boolean {
  return (
    entry
      .environment()
      .match(/(?<=^|[\0 ])ARC_PROCESS_MARK=[^\0 ]*/g)
      ?.at(-1)
      ?.includes(mark) ?? false
  );
}

/** Undefined when the system does not tell. */
function findTree(
  mark: string,
  leader: number | undefined,
  known: ReadonlySet<number>,
  since: number | undefined,
): number[] | undefined {
  const entries = listProcesses(since)?.filter(({ pid }) => pid !== process.pid);
  if (!entries) return undefined;
  const isMember = (entry: ProcessEntry): boolean =>
    known.has(entry.pid) || (leader !== undefined && entry.groups.includes(leader)) || hasMark(entry, mark);
  const members = new Set(entries.filter(isMember).map(({ pid }) => pid));
  // A set's loop visits what is added to it, so this reaches every descendant.
  for (const pid of members) {
    for (const entry of entries) if (entry.parent === pid) members.add(entry.pid);
  }
  return [...members];
}

function send(pid: number, signal: NodeJS.Signals): void {
  // It may have ended meanwhile.
  orUndefined(() => process.kill(pid, signal));
}
