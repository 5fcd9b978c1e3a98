import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { orUndefined } from "../text/errors.ts";
import { awakeNow } from "./clock.ts";
import { listProcesses, type ProcessEntry } from "./process-table.ts";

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

/** Ends a command and all that it started: first by asking, then by force. */
export async function endProcessTree(mark: string, leader?: number): Promise<void> {
  if (process.platform === "win32") {
    if (leader) spawnSync("taskkill", ["/pid", String(leader), "/t", "/f"]);
    return;
  }
  const asked = new Set<number>();
  const forceAt = awakeNow() + GRACE_MS;
  while (awakeNow() < forceAt + GRACE_MS) {
    const members = findTree(mark, leader, asked);
    if (members.length === 0) return;
    for (const pid of members) {
      if (awakeNow() >= forceAt) send(pid, "SIGKILL");
      else if (!asked.has(pid)) send(pid, "SIGTERM");
      asked.add(pid);
    }
    await sleep(POLL_MS);
  }
}

/** Ends what a dead ARC left running. A commit that it began is given time to finish first. */
export async function endOrphans(deadMark: string): Promise<void> {
  const isOwnGit = (entry: ProcessEntry): boolean =>
    entry.name === "git" && entry.environment().includes(`${deadMark}.git.`);
  const deadline = awakeNow() + GIT_WAIT_MS;
  while (awakeNow() < deadline && listProcesses().some(isOwnGit)) await sleep(POLL_MS);
  await endProcessTree(deadMark);
}

function findTree(mark: string, leader: number | undefined, known: ReadonlySet<number>): number[] {
  const entries = listProcesses(leader).filter(({ pid }) => pid !== process.pid);
  const isMember = (entry: ProcessEntry): boolean =>
    known.has(entry.pid) ||
    (leader !== undefined && entry.groups.includes(leader)) ||
    entry.environment().includes(mark);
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
