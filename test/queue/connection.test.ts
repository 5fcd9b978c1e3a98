import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { stories } from "../support/sandbox.ts";
import { Fleet, PASSWORD, pauseAt, until } from "./fleet.ts";

test("a run works over TLS with its URL in ARC_QUEUE, which no agent, gate or log is given", async () => {
  const fleet = new Fleet({
    stories: stories(1),
    config: { gates: { test: "env" } },
    script: { implement: [{ before: "env >> ~/agent-env" }], judge: [{ before: "env >> ~/agent-env" }] },
  });
  const [key, certificate] = [fleet.path("../key.pem"), fleet.path("../certificate.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "pipe" });
  const tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"];
  await fleet.redis.start((port) => ["--port", "0", "--tls-port", port, ...tls]);

  expect((await fleet.finish(2)).stderr).toContain("rediss://");
  fleet.env.ARC_QUEUE = fleet.redis.url.replace("redis:", "rediss:");
  expect((await fleet.arc(2, "run")).stderr).toContain("NODE_EXTRA_CA_CERTS");

  fleet.env.NODE_EXTRA_CA_CERTS = certificate;
  const worker = fleet.start(["worker", "--verbose"], fleet.clone("east"));
  const { output } = await fleet.arc(0, "run", "--verbose");
  expect(fleet.landed()).toEqual(["S-1"]);
  expect(fleet.read("../agent-env")).toContain("ARC_ROLE=judge");
  const logs = fleet.events().flatMap(({ log }) => (log ? [fleet.read(log)] : []));
  const written = [fleet.read("../agent-env"), fleet.read(".arc/progress.jsonl"), ...logs];
  expect([output, worker.seen.stdout, worker.seen.stderr, ...written].join()).not.toMatch(/Sesame|ARC_QUEUE/);
});

test("a wrong password, a missing one and a closed port are clear errors that change nothing", async () => {
  const fleet = await Fleet.open();
  const host = `127.0.0.1:${fleet.redis.port}`;
  const cases = {
    [`redis://:Sesam@${host}`]: `redis://${host} refused the user or the password`,
    [`redis://${host}`]: "needs a password",
    [`${fleet.redis.url}/99`]: "DB index is out of range",
  };
  for (const [url, message] of Object.entries(cases)) {
    for (const command of ["run", "worker"]) {
      const { output } = await fleet.arc(2, command, "--queue", url);
      expect(output).toContain(message);
      expect(output).not.toMatch(/Sesam|\n\s+at /);
    }
  }
  await fleet.redis.stop();
  expect((await fleet.finish(2)).stderr).toContain(`Cannot connect to redis://${host}: connect ECONNREFUSED`);
  expect(fleet.git("branch", "--format=%(refname:short)")).toBe("main");
});

test("while Redis is down an interrupt still ends both sides, and a password that changed meanwhile is an error", async () => {
  const fleet = await Fleet.open();
  const other = `${fleet.redis.url}?name=other`;
  const [east, west] = await Promise.all([fleet.worker("east", other), fleet.worker("west", other)]);
  const run = fleet.run();
  await until(() => fleet.events("story_started").length > 0);
  await fleet.redis.stop();
  await until(() => run.seen.stderr.includes("Lost redis://") && east.seen.stderr.includes("Lost redis://"));
  for (const { child } of [run, east]) child.kill("SIGINT");
  expect([(await run.done).code, (await east.done).code]).toEqual([130, 130]);

  await fleet.redis.start((port) => ["--port", port, "--requirepass", `not ${PASSWORD}`]);
  expect(await west.done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("refused the user or the password"),
  });
});

test("a Redis that neither answers nor hangs up cannot hold up an interrupt", async () => {
  const fleet = await Fleet.open({ stories: stories(1), script: { implement: [{ after: pauseAt("agent") }] } });
  const east = await fleet.worker("east");
  const run = fleet.run();
  await fleet.reached("agent");
  fleet.redis.freeze();
  for (const { child } of [run, east]) child.kill("SIGINT");
  await until(() => run.child.exitCode === 130 && east.child.exitCode === 130);
  expect(fleet.git("-C", east.folder, "log", "--patch", "--glob=refs/arc")).toContain("+S-1");
});

test("another repository's worker takes nothing, unless both name one queue", async () => {
  const fleet = await Fleet.open({ stories: stories(1) });
  const other = fleet.path("../other");
  fleet.git("init", "--quiet", other);
  fs.cpSync(fleet.path(".arc"), path.join(other, ".arc"), { recursive: true });
  expect((await fleet.start(["worker", "--queue", fleet.redis.url], other).done).stderr).toContain("?name=");

  fleet.git("-C", other, "commit", "--quiet", "--allow-empty", "--message", "Something else");
  const stranger = await fleet.worker("other");
  const run = fleet.run();
  await until(() => run.seen.stderr.includes("No worker is on the queue"));
  for (const { child } of [run, stranger]) child.kill("SIGINT");
  await Promise.all([run.done, stranger.done]);
  expect(fleet.calls()).toEqual([]);

  const named = `${fleet.redis.url}/2?name=shop`;
  await fleet.worker("other", named);
  await fleet.arc(0, "run", "--queue", named);
  expect(fleet.landed()).toEqual(["S-1"]);
});
