import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { acquireLock } from "../../src/git/lock.ts";
import { openRepository } from "../../src/git/repository.ts";
import { InProcess } from "../support/in-process.ts";

const CLAIM = ".git/arc/lock/arc-0123456789abcdef.json";

/** A repository with git's lock in it, and the claim of a process that was not this one. */
function leftBehind() {
  const shop = new InProcess();
  const claim = { pid: process.pid, identity: "another", mark: "arc-0123456789abcdef", command: "run", since: "then" };
  shop.write(CLAIM, JSON.stringify(claim));
  shop.write(".git/index.lock", "");
  return shop;
}

async function startGit(shop: InProcess, cwd: string) {
  // Its path has a space, as that of a git inside an app does.
  fs.symlinkSync(shop.path("../bin"), shop.path("../An App"));
  const git = spawn(shop.path("../An App/git"), ["hash-object", "--stdin"], { cwd });
  onTestFinished(() => void git.kill());
  await once(git, "spawn");
}

function without(shop: InProcess, tool: string) {
  process.env.ARC_PROCESS_SOURCE = "ps";
  fs.rmSync(shop.path(`../bin/${tool}`), { force: true });
}

async function takeLock(shop: InProcess) {
  (await acquireLock(await openRepository(shop.root), { command: "run" }))[Symbol.dispose]();
}

test("git's lock is removed after a dead run, though a git works elsewhere", async () => {
  const shop = leftBehind();
  await startGit(shop, shop.home);
  await takeLock(shop);
  expect([shop.has(CLAIM), shop.has(".git/index.lock")]).toEqual([false, false]);
});

test("the lock of a live git stays", async () => {
  const shop = leftBehind();
  await startGit(shop, shop.path("src"));
  await takeLock(shop);
  expect(shop.has(".git/index.lock")).toBe(true);
});

test("git's lock stays when ARC cannot tell where a git works", async () => {
  const shop = leftBehind();
  await startGit(shop, shop.home);
  without(shop, "lsof");
  await takeLock(shop);
  expect(shop.has(".git/index.lock")).toBe(true);
});

test("a claim stays when ARC cannot tell whose its pid is, and nobody is told to end that process", async () => {
  const shop = leftBehind();
  without(shop, "ps");
  await expect(takeLock(shop)).rejects.toThrow(/^(?!.*`kill).*cannot tell.*delete .*arc-0123456789abcdef\.json/s);
  expect([shop.has(CLAIM), shop.has(".git/index.lock")]).toEqual([true, true]);
});
