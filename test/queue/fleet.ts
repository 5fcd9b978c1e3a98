import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { Redis } from "ioredis";
import { expect, onTestFinished } from "vitest";
import { Sandbox, type Setup } from "../support/sandbox.ts";

export const PASSWORD = "open/Sesame@42";

export const until = (condition: () => unknown) =>
  expect.poll(condition, { timeout: 60_000, interval: 50 }).toBeTruthy();

/** A shell command for an agent's turn: it says that it has come this far, and waits until the test lets it go. */
export const pauseAt = (name: string) =>
  `pwd > ~/${name}.tmp; mv ~/${name}.tmp ~/${name}; until test -e ~/${name}.go; do sleep 0.1; done`;

/** A real redis-server of the test's own, on a free loopback port. */
class RedisServer {
  port = 0;
  #process: ChildProcess | undefined;

  constructor(readonly folder: string) {
    onTestFinished(() => this.stop());
  }

  get url() {
    return `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${this.port}`;
  }

  async start(settings: (port: string) => string[] = (port) => ["--port", port]) {
    this.port ||= await freePort();
    const usual = ["--bind", "127.0.0.1", "--requirepass", PASSWORD, "--save", "", "--dir", this.folder];
    const server = spawn("redis-server", [...usual, ...settings(String(this.port))], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    this.#process = server;
    await new Promise((resolve, reject) => {
      let output = "";
      server.once("error", () => reject(new Error("These tests need redis-server on PATH.")));
      server.once("exit", () => reject(new Error(`redis-server ended:\n${output}`)));
      server.stdout.on("data", (text) => {
        output += text;
        if (output.includes("Ready to accept")) resolve(undefined);
      });
    });
  }

  /** Kills it. Whatever no SAVE has written is lost. */
  async stop() {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "exit");
  }

  freeze() {
    this.#process?.kill("SIGSTOP");
  }

  connect() {
    const client = new Redis(this.url).on("error", () => {});
    onTestFinished(() => client.disconnect());
    return client;
  }
}

/** A coordinator's repository, a Redis, and workers in clones that have no remote. */
export class Fleet extends Sandbox {
  readonly redis = new RedisServer(this.home);

  static async open(setup: Setup = {}) {
    const fleet = new Fleet(setup);
    await fleet.redis.start();
    return fleet;
  }

  clone(name: string) {
    const folder = path.join(this.home, name);
    if (fs.existsSync(folder)) return folder;
    this.git("clone", "--quiet", "--no-local", "--single-branch", "--branch=main", this.root, folder);
    this.git("-C", folder, "remote", "remove", "origin");
    return folder;
  }

  async worker(name: string, url = this.redis.url) {
    const folder = this.clone(name);
    const started = this.start(["worker", "--queue", url, "--name", name], folder);
    await until(() => started.seen.stdout.includes("takes stories") || started.child.exitCode !== null);
    expect(started.seen.stderr).toBe("");
    return { ...started, name, folder };
  }

  run(...args: string[]) {
    return this.start(["run", "--queue", this.redis.url, ...args]);
  }

  finish(code: number, ...args: string[]) {
    return this.arc(code, "run", "--queue", this.redis.url, ...args);
  }

  /** Waits until an agent is at `pauseAt(name)`. */
  reached(name: string) {
    return until(() => this.has(`../${name}`));
  }

  release(name: string) {
    this.write(`../${name}.go`, "");
  }

  /** The worker that last began an attempt at a story. */
  async workerOf(id: string) {
    const find = () => this.events("attempt_started").findLast(({ story_id }) => story_id === id)?.worker;
    await until(find);
    return find();
  }

  callsFor(id: string, role = "implement") {
    return this.calls(role).filter(({ story }) => story === id);
  }
}

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), "close");
  return port;
}
