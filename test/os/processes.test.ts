import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { runProcess } from "../../src/os/process.ts";
import { mayBeAlive, processIdentity } from "../../src/os/process-table.ts";
import { endProcessTree } from "../../src/os/process-tree.ts";
import { Sandbox } from "../support/sandbox.ts";

afterEach(() => vi.unstubAllEnvs());

async function idle(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, ["-e", "console.log(); setInterval(() => {}, 1000)", ...args], { env });
  onTestFinished(() => void child.kill());
  await once(child.stdout, "data");
  return child;
}

test("a process is known by its identity, until it ends", async () => {
  const child = await idle([]);
  const identity = processIdentity(child.pid);
  expect([mayBeAlive(child.pid, identity), mayBeAlive(child.pid, "another")]).toEqual([true, false]);
  child.kill();
  await once(child, "exit");
  expect(mayBeAlive(child.pid, identity)).toBe(false);
});

test("a process with the mark is ended, and one that only names it is not", async () => {
  const mark = `mark-of-${process.pid}.`;
  const [own, stranger] = await Promise.all([idle([], { ARC_PROCESS_MARK: mark }), idle([mark], { NOTE: mark })]);
  await endProcessTree(mark);
  expect([own, stranger].map(({ pid }) => processIdentity(pid) !== undefined)).toEqual([false, true]);
});

test("with no list of processes, a command is still ended at its time-out", async () => {
  const box = new Sandbox();
  fs.rmSync(box.path("../bin/ps"));
  vi.stubEnv("PATH", box.env.PATH);
  vi.stubEnv("ARC_PROCESS_SOURCE", "ps");
  let pid = 0;
  const onLine = (line: string) => {
    pid = Number(line);
  };
  const { ended } = await runProcess("echo $$; exec sleep 300", { cwd: box.root, idleMs: 1000, onLine });
  expect([ended, pid > 0, processIdentity(pid)]).toEqual(["idle", true, undefined]);
});

test("on Windows, only a command that is still running is ended by its id", async () => {
  const box = new Sandbox();
  box.write("../bin/taskkill", `#!/bin/sh\necho "$2" >> '${box.home}/ended'\n`, 0o755);
  vi.stubEnv("PATH", box.env.PATH);
  const platform = vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  onTestFinished(() => platform.mockRestore());
  await endProcessTree("mark", { pid: 11, exitCode: 0, signalCode: null });
  await endProcessTree("mark", { pid: 12, exitCode: null, signalCode: "SIGTERM" });
  await endProcessTree("mark", { pid: 13, exitCode: null, signalCode: null });
  expect(box.read("../ended")).toBe("13\n");
});
