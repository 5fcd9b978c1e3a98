import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { listFolder, readRecord, readText, writeAtomically } from "../os/files.ts";
import { featureFlag } from "../os/layout.ts";
import { mayBeAlive, mayBeAtWork, processIdentity } from "../os/process-table.ts";
import { endOrphans, OWN_MARK } from "../os/process-tree.ts";
import { ArcError } from "../text/errors.ts";
import { checkoutOf, type Repository } from "./repository.ts";

const INDEX_WAIT_MS = 2000;
/** These hold the lock for a moment, so others wait for them. */
const BRIEF_COMMANDS = ["add", "answer", "hint", "redo", "skip"];
const BRIEF_WAIT_MS = 20_000;

const holderSchema = z.object({
  pid: z.int(),
  identity: z.string(),
  mark: z.string().min(16),
  command: z.string(),
  since: z.string(),
  /** The name of the feature that it holds. Without one it holds them all. */
  feature: z.string().optional(),
  /** It works in a worktree of its own, and so leaves the checkout to others. */
  isBeside: z.boolean().optional(),
  /** The user's working tree that it was started in, which has its orders and its journal. */
  checkout: z.string().optional(),
});

export type Holder = z.infer<typeof holderSchema>;

/** What a command takes. */
export type Claim = Pick<Holder, "command" | "feature" | "isBeside">;

/**
 * Takes what is claimed for this process, until the result is disposed.
 * Each contender writes a claim of its own before it looks for others, so two can never both win.
 */
export async function acquireLock(repository: Repository, wanted: Claim): Promise<Disposable> {
  const own = claimFile(repository, OWN_MARK);
  const first = readRecord(own, holderSchema);
  const claim: Holder = {
    pid: process.pid,
    identity: processIdentity(process.pid) ?? "",
    mark: OWN_MARK,
    ...wanted,
    checkout: checkoutOf(repository).root,
    command: first?.command ?? wanted.command,
    since: first?.since ?? new Date().toISOString(),
  };
  // A command that holds its feature may claim the checkout too, for a while.
  const held = readText(own);
  const release = (): void => (held === undefined ? fs.rmSync(own, { force: true }) : writeAtomically(own, held));
  const deadline = Date.now() + BRIEF_WAIT_MS;
  for (let tries = 0; ; ) {
    writeAtomically(own, JSON.stringify(claim));
    const rival = livingClaims(repository).find((other) => collide(other, wanted));
    if (!rival) break;
    release();
    const isBrief = BRIEF_COMMANDS.includes(rival.command) && Date.now() < deadline;
    if (!isBrief && ++tries === 3) {
      throw new ArcError(
        `\`arc ${rival.command}\` has been at work in this repository since ${rival.since}, as process ${rival.pid}.\n` +
          adviceOn(rival, wanted, repository),
      );
    }
    // The rival may have started in the same instant, and given way too.
    await sleep(20 + Math.random() * 80);
  }
  await clearAfterDeadHolders(repository, wanted);
  return { [Symbol.dispose]: release };
}

/** The other living processes that hold a part of the repository. */
export function livingClaims(repository: Repository): Holder[] {
  return otherClaims(repository).filter(({ pid, identity }) => mayBeAlive(pid, identity));
}

/** The other living process that holds the selected feature, if any. */
export function featureHolder(repository: Repository): Holder | undefined {
  return livingClaims(repository).find(({ feature }) => feature === undefined || feature === repository.feature);
}

/** The run of the selected feature that is going, if one is, and was started in this checkout. */
export function runHolder(repository: Repository): Holder | undefined {
  const holder = featureHolder(repository);
  const isOwnRun = holder?.feature !== undefined && isRun(holder.command) && !otherCheckout(holder, repository);
  return isOwnRun ? holder : undefined;
}

/** Where a process was started, if that is another of the user's working trees. Orders reach it only from there. */
export function otherCheckout({ checkout }: Holder, repository: Repository): string | undefined {
  return checkout === checkoutOf(repository).root ? undefined : checkout;
}

/** The other living process that works in the checkout, if any. */
export function checkoutHolder(repository: Repository): Holder | undefined {
  return livingClaims(repository).find(({ isBeside }) => !isBeside);
}

/** Waits for git's index to be free. A lock that outlives the wait with no git at work was left by one that was killed. */
export async function outlastIndexLock({ root, gitDir }: Repository): Promise<void> {
  const lock = path.join(gitDir, "index.lock");
  const deadline = Date.now() + INDEX_WAIT_MS;
  while (fs.existsSync(lock) && Date.now() < deadline) await sleep(50);
  if (fs.existsSync(lock) && !isGitAtWork(root)) fs.rmSync(lock, { force: true });
}

function collide(one: Claim, other: Claim): boolean {
  return !one.feature || !other.feature || one.feature === other.feature || (!one.isBeside && !other.isBeside);
}

async function clearAfterDeadHolders(repository: Repository, wanted: Claim): Promise<void> {
  for (const dead of otherClaims(repository)) {
    if (!collide(dead, wanted) || mayBeAlive(dead.pid, dead.identity)) continue;
    await endOrphans(dead.mark);
    await removeStaleGitLocks(repository, dead);
    fs.rmSync(claimFile(repository, dead.mark), { force: true });
  }
}

/** Also when ARC cannot tell, since only certainty permits removing a lock. */
function isGitAtWork(root: string): boolean {
  return mayBeAtWork("git", root);
}

async function removeStaleGitLocks(repository: Repository, { isBeside }: Holder): Promise<void> {
  const { root, gitDir, commonDir } = repository;
  if (isGitAtWork(root)) return;
  const refs = path.join(commonDir, "refs");
  const files = [
    ...(isBeside ? [] : filesIn(gitDir)),
    path.join(commonDir, "packed-refs.lock"),
    ...filesIn(refs, true),
    ...[commonDir, gitDir].flatMap((folder) => filesIn(path.join(folder, "reftable"))),
  ].filter((file) => file.endsWith(".lock"));
  const stampOf = (file: string): number | undefined => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  const stamps = files.map(stampOf);
  // Another feature's git works in another folder, and holds its locks for an instant.
  if (files.length > 0 && livingClaims(repository).length > 0) await sleep(INDEX_WAIT_MS);
  for (const [index, file] of files.entries()) if (stampOf(file) === stamps[index]) fs.rmSync(file, { force: true });
}

/** Cheap enough to ask for every event. Those of dead processes count. */
export function hasOtherClaims(repository: Repository): boolean {
  const own = claimFile(repository, OWN_MARK);
  return listFolder(path.dirname(own)).some((file) => file !== own);
}

/** Those of dead processes too. */
export function otherClaims(repository: Repository): Holder[] {
  return filesIn(path.dirname(claimFile(repository, OWN_MARK)))
    .filter((file) => file.endsWith(".json"))
    .flatMap((file) => readRecord(file, holderSchema) ?? [])
    .filter(({ mark }) => mark !== OWN_MARK);
}

function adviceOn(holder: Holder, wanted: Claim, repository: Repository): string {
  const { pid, identity, mark, command, feature } = holder;
  if (identity === "" || processIdentity(pid) !== identity)
    return `ARC cannot tell whether that process is still the same one. If no ARC is running here, delete ${claimFile(repository, mark)}.`;
  if (!feature || !isRun(command)) return `Wait for it, or stop it cleanly with \`kill ${pid}\`.`;
  const flag = featureFlag(feature);
  const there = otherCheckout(holder, repository);
  if (there) return `It was started in ${there}. Give it orders there, or end it there with \`arc stop${flag}\`.`;
  const beside = feature === wanted.feature ? "with `--feature NAME --worktree`" : "with `--worktree`";
  return `\`arc watch${flag}\` shows it, and \`arc stop${flag}\` ends it.${wanted.command === "run" ? ` Another feature can run beside it, ${beside}.` : ""}`;
}

/** Whether a command goes through the stories, and so takes orders. */
export function isRun(command: string): boolean {
  return ["run", "review", "follow"].includes(command);
}

function claimFile(repository: Repository, mark: string): string {
  return path.join(repository.commonDir, "arc", "lock", `${mark}.json`);
}

function filesIn(folder: string, recursive = false): string[] {
  return fs.existsSync(folder)
    ? fs.readdirSync(folder, { recursive, encoding: "utf8" }).map((name) => path.join(folder, name))
    : [];
}
