import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { ArcError } from "./errors.ts";
import { readRecord, writeAtomically } from "./files.ts";
import { folderOfProcess, listProcesses, processIdentity } from "./process-table.ts";
import { endOrphans, OWN_MARK } from "./process-tree.ts";
import type { Repository } from "./repository.ts";

const holderSchema = z.object({
  pid: z.int(),
  identity: z.string(),
  mark: z.string().min(16),
  command: z.string(),
  since: z.string(),
});

type Holder = z.infer<typeof holderSchema>;

/**
 * Takes the repository for this process, and gives the function that frees it.
 * Each contender writes a claim of its own before it looks for others, so two can never both win.
 */
export async function acquireLock(repository: Repository, command: string): Promise<() => void> {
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
          `Wait for it, watch it with \`arc logs --follow\`, or stop it cleanly with \`kill ${rival.pid}\`.`,
      );
    }
    // The rival may have started in the same instant, and given way too.
    await sleep(20 + Math.random() * 80);
  }
  await clearAfterDeadHolders(repository);
  return release;
}

/** The other living process that holds the repository, if any. */
export function lockHolder(repository: Repository): Holder | undefined {
  return otherClaims(repository).find((holder) => processIdentity(holder.pid) === holder.identity);
}

async function clearAfterDeadHolders(repository: Repository): Promise<void> {
  for (const { pid, identity, mark } of otherClaims(repository)) {
    if (processIdentity(pid) === identity) continue;
    await endOrphans(mark);
    removeStaleGitLocks(repository);
    fs.rmSync(claimFile(repository, mark), { force: true });
  }
}

function removeStaleGitLocks({ root, gitDir, commonDir }: Repository): void {
  const worksHere = (pid: number): boolean => `${folderOfProcess(pid)}/`.startsWith(`${root}/`);
  if (listProcesses().some(({ name, pid }) => name === "git" && worksHere(pid))) return;
  const refs = path.join(commonDir, "refs");
  const files = [...filesIn(gitDir), path.join(commonDir, "packed-refs.lock"), ...filesIn(refs, true)];
  for (const file of files) if (file.endsWith(".lock")) fs.rmSync(file, { force: true });
}

function otherClaims(repository: Repository): Holder[] {
  return filesIn(path.dirname(claimFile(repository, OWN_MARK)))
    .filter((file) => file.endsWith(".json"))
    .flatMap((file) => readRecord(file, holderSchema) ?? [])
    .filter(({ mark }) => mark !== OWN_MARK);
}

function claimFile(repository: Repository, mark: string): string {
  return path.join(repository.commonDir, "arc", "lock", `${mark}.json`);
}

function filesIn(folder: string, recursive = false): string[] {
  return fs.existsSync(folder)
    ? fs.readdirSync(folder, { recursive, encoding: "utf8" }).map((name) => path.join(folder, name))
    : [];
}
