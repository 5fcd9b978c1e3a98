import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { besideCheckout, checkoutOf, findRepository, openRepository, type Repository } from "../git/repository.ts";
import { listIgnored } from "../git/status.ts";
import { lockBriefly } from "../os/brief-lock.ts";
import { pathMatcher } from "../text/globs.ts";

/** Adds a worktree on a detached HEAD, with its submodules and copies of the ignored files that the user listed. */
export async function addWorktree(
  repository: Repository,
  name: string,
  commit: string,
  copy: readonly string[],
): Promise<Repository> {
  const folder = path.join(worktreesFolder(repository), name);
  // Without its parent, as after the cache was emptied, git would list the folder twice and could remove neither.
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  await worktreeCommand(repository, "add", "--force", "--detach", folder, commit);
  const worktree = { ...(await openRepository(folder)), feature: repository.feature };
  const checkout = checkoutOf(repository);
  if (fs.existsSync(path.join(folder, ".gitmodules")))
    await worktree.git.with({ usesTerminal: true }).run("submodule", "update", "--init", "--recursive");
  for (const file of [...(await ignoredFilesToCopy(checkout, copy)), ...(await missingHooks(checkout, folder))]) {
    fs.cpSync(path.join(checkout.root, file), path.join(folder, file), { recursive: true, verbatimSymlinks: true });
  }
  // From here on it is whole, so that what differs from HEAD is someone's work.
  fs.mkdirSync(worktree.stateDir, { recursive: true });
  return worktree;
}

/** The worktree that a run of the selected feature has for itself. It has the checkout's name, from which some tools take the project's. */
export function addOwnWorktree(checkout: Repository, commit: string, copy: readonly string[]): Promise<Repository> {
  return addWorktree(besideCheckout(checkout), path.basename(checkout.root), commit, copy);
}

/** ARC's worktrees that are whole, such as those that a killed run left. */
export async function leftWorktrees(repository: Repository): Promise<string[]> {
  const whole: string[] = [];
  for (const folder of await registeredWorktrees(repository)) {
    const worktree = fs.existsSync(path.join(folder, ".git")) ? await findRepository(folder) : undefined;
    if (worktree && fs.existsSync(worktree.stateDir)) whole.push(folder);
  }
  return whole;
}

export function hasWorktrees(repository: Repository): boolean {
  const parent = worktreesFolder(repository);
  return fs.existsSync(parent) && fs.readdirSync(parent).length > 0;
}

/** The worktrees that a killed run left, made fit for git again. One that git no longer knows is moved out of harm's way. */
export async function reopenWorktrees(repository: Repository, warn: (notice: string) => void): Promise<Repository[]> {
  const parent = worktreesFolder(repository);
  const whole: Repository[] = [];
  for (const folder of (hasWorktrees(repository) ? fs.readdirSync(parent) : []).map((name) =>
    path.join(parent, name),
  )) {
    const worktree = await findRepository(folder);
    if (worktree?.root !== folder) {
      const keptAt = fs.mkdtempSync(`${parent}-kept-`);
      fs.renameSync(folder, keptAt);
      warn(`Git can no longer read a slot that was left. Its files are in ${keptAt}.`);
    } else if (fs.existsSync(worktree.stateDir)) {
      // No git of ARC's is alive, and no other works here. A power cut may have torn the index too.
      const names = fs.readdirSync(worktree.gitDir, { recursive: true, encoding: "utf8" });
      for (const name of names.filter((each) => each === "index" || each.endsWith(".lock")))
        fs.rmSync(path.join(worktree.gitDir, name));
      await worktree.git.run("read-tree", "HEAD");
      whole.push({ ...worktree, feature: repository.feature });
    }
  }
  return whole;
}

export async function removeWorktree(repository: Repository, name: string): Promise<void> {
  const folder = path.join(worktreesFolder(repository), name);
  if (!fs.existsSync(folder)) return;
  // Without this it is no longer whole, so that a kill halfway cannot make deleted files look like work.
  fs.rmSync((await openRepository(folder)).stateDir, { recursive: true, force: true });
  await worktreeCommand(repository, "remove", "--force", "--force", folder);
}

/** Removes ARC's worktrees, and none of the user's. */
export async function removeWorktrees(repository: Repository, warn: (notice: string) => void): Promise<void> {
  const parent = worktreesFolder(repository);
  const isInSlot = (folder: string): boolean =>
    path.dirname(folder).startsWith(parent + path.sep) && fs.existsSync(folder);
  for (const folder of (await allWorktrees(repository)).filter(isInSlot)) {
    const keptAt = path.join(fs.mkdtempSync(`${parent}-kept-`), path.basename(folder));
    fs.renameSync(folder, keptAt);
    await worktreeCommand(repository, "repair", keptAt);
    warn(`An agent made a worktree inside its slot. It is now in ${keptAt}.`);
  }
  const folders = await registeredWorktrees(repository);
  // Renamed first, so that a kill halfway cannot make deleted files look like work.
  const doomed = `${parent}.removing`;
  fs.rmSync(doomed, { recursive: true, force: true });
  if (fs.existsSync(parent)) fs.renameSync(parent, doomed);
  for (const folder of folders) await worktreeCommand(repository, "remove", "--force", "--force", folder);
  fs.rmSync(doomed, { recursive: true, force: true });
}

// Outside the repository, where its tools would find the tests twice, and outside the temporary folder, which a restart empties.
function worktreesFolder({ root, checkout, feature }: Repository): string {
  const cache = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "arc", "worktrees");
  return path.join(
    fs.existsSync(cache) ? fs.realpathSync(cache) : cache,
    createHash("sha1")
      .update(checkout ? `${root}\0${feature}` : root)
      .digest("hex")
      .slice(0, 12),
  );
}

/** The working tree that has a branch checked out, if one has. */
export async function worktreeOfBranch(repository: Repository, branch: string): Promise<string | undefined> {
  const entries = (await worktreeCommand(repository, "list", "--porcelain")).split("\n\n");
  const [first] =
    entries.map((entry) => entry.split("\n")).find((lines) => lines.includes(`branch refs/heads/${branch}`)) ?? [];
  return first && path.resolve(first.slice("worktree ".length));
}

// Git's worktree commands read each other's half-written files.
async function worktreeCommand({ git, commonDir }: Repository, ...args: string[]): Promise<string> {
  using _lock = await lockBriefly(path.join(commonDir, "arc", "worktrees.lock"));
  return await git.run("worktree", ...args);
}

async function registeredWorktrees(repository: Repository): Promise<string[]> {
  return (await allWorktrees(repository)).filter((folder) => path.dirname(folder) === worktreesFolder(repository));
}

async function allWorktrees(repository: Repository): Promise<string[]> {
  const lines = (await worktreeCommand(repository, "list", "--porcelain")).split("\n");
  return lines
    .filter((line) => line.startsWith("worktree "))
    .map((line) => path.resolve(line.slice("worktree ".length)));
}

async function ignoredFilesToCopy({ git, root }: Repository, globs: readonly string[]): Promise<string[]> {
  if (globs.length === 0) return [];
  const ignored = await listIgnored(git);
  // Git names a wholly ignored folder and not its files, so a plain path is looked for too.
  const inIgnoredFolder = globs.filter(
    (file) =>
      ignored.some((entry) => entry.endsWith("/") && file.startsWith(entry)) && fs.existsSync(path.join(root, file)),
  );
  return [...ignored.map((entry) => entry.replace(/\/$/, "")).filter(pathMatcher(globs)), ...inIgnoredFolder];
}

// Husky and its like keep the hooks in an ignored folder of the checkout. Without it, git would skip them and say nothing.
async function missingHooks({ git, root }: Repository, worktree: string): Promise<string[]> {
  const hooks = await git.ask("config", "--type=path", "core.hooksPath");
  if (!hooks || path.isAbsolute(hooks) || /^\.(\.|git)[\\/]/.test(hooks)) return [];
  return fs.existsSync(path.join(root, hooks)) && !fs.existsSync(path.join(worktree, hooks)) ? [hooks] : [];
}
