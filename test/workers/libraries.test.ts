import { execFile } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ARC, Sandbox } from "../support/sandbox.ts";

test("without BullMQ a queue says what to install, finds it in the project, and a local run needs none", async () => {
  const sandbox = new Sandbox();
  const source = path.resolve(ARC, "../..");
  for (const part of ["bin", "dist", "prompts", "package.json"]) {
    fs.cpSync(path.join(source, part), sandbox.path(`../arc/${part}`), { recursive: true });
  }
  const arc = (...args: string[]) =>
    new Promise((resolve) => {
      const place = { cwd: sandbox.root, env: sandbox.env };
      execFile(process.execPath, [sandbox.path("../arc/bin/arc.js"), ...args], place, (error, _stdout, stderr) =>
        resolve({ status: error?.code ?? 0, stderr }),
      );
    });
  const notRedis = net.createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => void notRedis.close());
  await once(notRedis, "listening");
  const url = `redis://127.0.0.1:${notRedis.address().port}`;

  for (const command of ["run", "worker"]) {
    expect(await arc(command, "--queue", url)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("npm install --global bullmq"),
    });
  }
  expect((await arc("run", "--story", "S-1")).status).toBe(0);

  fs.symlinkSync(path.join(source, "node_modules"), sandbox.path("node_modules"));
  expect((await arc("worker", "--queue", url)).stderr).toContain(`Cannot connect to ${url}`);
});
