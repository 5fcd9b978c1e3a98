import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { readRecord, writeAtomically } from "../os/files.ts";
import { mayBeAlive, mayBeAtWork, processIdentity } from "../os/process-table.ts";
import { endOrphans, OWN_MARK } from "../os/process-tree.ts";
import { ArcError } from "../text/errors.ts";
import type { Repository } from "./repository.ts";

const INDEX_WAIT_MS = 2000;

const holderSchema = z.object({
  pid: z.int(),
  identity: z.string(),
  mark: z.string().min(16),
  command: z.string(),
  since: z.string(),
});

type Holder = z.infer<typeof holderSchema>;

/**
 * Takes the repository for this process, until the result is disposed.
 * Each contender writes a claim of its own before it looks for others, so two can never both win.
 */
export async function acquireLock(repository: Repository, command: string): Promise<Disposable> {
  const own = claimFile(repository, OWN_MARK);
  const claim: Holder = {
    pid: process.pid,
    identity: processIdentity(process.pid) ?? "",
    mark: OWN_MARK,
    command,
    since: new Date().toISOString(),
  };
  const release = (): void => fs.rmSync(own, { force: true });
  for (let tries = 1; ; tries++) {
    writeAtomically(own, JSON.stringify(claim));
    const rival = lockHolder(repository);
    if (!rival) break;
    release();
    if (tries === 3) {
      throw new ArcError(
        `\`arc ${rival.command}\` has been at work in this repository since ${rival.since}, as process ${rival.pid}.\n` +
          adviceOn(rival, repository),
      );
    }
    // The rival may have started in the same instant, and given way too.
    await sleep(20 + Math.random() * 80);
  }
  await clearAfterDeadHolders(repository);
  return { [Symbol.dispose]: release };
}

/** The other living process that holds the repository, if any. */
export function lockHolder(repository: Repository): Holder | undefined {
  return otherClaims(repository).find(({ pid, identity }) => mayBeAlive(pid, identity));
}

/** Waits for git's index to be free. A lock that outlives the wait with no git at work was left by one that was killed. */
export async function outlastIndexLock({ root, gitDir }: Repository): Promise<void> {
  const lock = path.join(gitDir, "index.lock");
  const deadline = Date.now() + INDEX_WAIT_MS;
  while (fs.existsSync(lock) && Date.now() < deadline) await sleep(50);
  if (fs.existsSync(lock) && !isGitAtWork(root)) fs.rmSync(lock, { force: true });
}

async function clearAfterDeadHolders(repository: Repository): Promise<void> {
  for (const { pid, identity, mark } of otherClaims(repository)) {
    if (mayBeAlive(pid, identity)) continue;
    await endOrphans(mark);
    removeStaleGitLocks(repository);
    fs.rmSync(claimFile(repository, mark), { force: true });
  }
}

/** Also when ARC cannot tell, since only certainty permits removing a lock. */
function isGitAtWork(root: string): boolean {
  return mayBeAtWork("git", root);
}

function removeStaleGitLocks({ root, gitDir, commonDir }: Repository): void {
  if (isGitAtWork(root)) return;
  const refs = path.join(commonDir, "refs");
  const files = [
    ...filesIn(gitDir),
    path.join(commonDir, "packed-refs.lock"),
    ...filesIn(refs, true),
    ...[commonDir, gitDir].flatMap((folder) => filesIn(path.join(folder, "reftable"))),
  ];
  for (const file of files) if (file.endsWith(".lock")) fs.rmSync(file, { force: true });
}

function otherClaims(repository: Repository): Holder[] {
  return filesIn(path.dirname(claimFile(repository, OWN_MARK)))
    .filter((file) => file.endsWith(".json"))
    .flatMap((file) => readRecord(file, holderSchema) ?? [])
    .filter(({ mark }) => mark !== OWN_MARK);
}

function adviceOn({ pid, identity, mark }: Holder, repository: Repository): string {
  return identity !== "" && processIdentity(pid) === identity
    ? `Wait for it, watch it with \`arc logs --follow\`, or stop it cleanly with \`kill ${pid}\`.`
    : `ARC cannot tell whether that process is still the same one. If no ARC is running here, delete ${claimFile(repository, mark)}.`;
}

function claimFile(repository: Repository, mark: string): string {
  return path.join(repository.commonDir, "arc", "lock", `${mark}.json`);
}

function filesIn(folder: string, recursive = false): string[] {
  return fs.existsSync(folder)
    ? fs.readdirSync(folder, { recursive, encoding: "utf8" }).map((name) => path.join(folder, name))
    : [];
}
