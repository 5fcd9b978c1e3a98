import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { processIdentity } from "../../src/os/process-table.ts";
import { stories, story } from "../support/sandbox.ts";
import { Fleet, pauseAt, until } from "./fleet.ts";

const HALF = { "half.md": "half done\n" };
const limit = (retryAfterSeconds: number) => ({
  type: "error",
  kind: "rate_limit",
  message: "Slow down",
  retryAfterSeconds,
});

test("an interrupt of the run or of a worker stops the agent, and the next worker goes on from its work", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    script: {
      implement: [
        { when: { nth: 1 }, write: HALF, after: pauseAt("first") },
        { when: { nth: 2 }, write: { "more.md": "more\n" }, after: pauseAt("second") },
      ],
    },
  });
  const east = await fleet.worker("east");
  const first = fleet.run();
  await fleet.reached("first");
  first.child.kill("SIGINT");
  expect((await first.done).code).toBe(130);
  expect(processIdentity(fleet.calls()[0].pid)).toBeUndefined();
  expect(fleet.setAside()).toContain("+half done");

  const second = fleet.run();
  await fleet.reached("second");
  east.child.kill("SIGINT");
  expect((await east.done).code).toBe(130);
  await fleet.worker("west");
  expect((await second.done).code).toBe(0);
  expect([fleet.read("half.md"), fleet.read("more.md")]).toEqual(["half done\n", "more\n"]);
  expect(fleet.calls().map(({ attempt }) => attempt)).toEqual([1, 1, 1]);
});

test("the run's budget counts all workers together, and stops them all", async () => {
  const fleet = await Fleet.open({ script: { implement: [{ write: HALF, hang: true }] } });
  await Promise.all([fleet.worker("east"), fleet.worker("west")]);
  const { output } = await fleet.finish(4, "--max-tokens", "1000");

  expect(output).toContain("The run budget");
  expect(fleet.calls().map(({ pid }) => processIdentity(pid))).toEqual([undefined, undefined]);
  expect(fleet.events("work_set_aside").map(({ why }) => why)).toEqual(["unfinished", "unfinished"]);
});

test("a story's budget fails that story alone, and holds while the coordinator is dead", async () => {
  const fleet = await Fleet.open({
    stories: [story("S-1", { budget: { tokens: 100 } }), story("S-2")],
    script: { implement: [{ when: { story: "S-1" }, before: pauseAt("agent"), hang: true }] },
  });
  const east = await fleet.worker("east");
  const first = fleet.run();
  await fleet.reached("agent");
  first.child.kill("SIGKILL");
  await first.done;
  fleet.release("agent");
  await until(() => east.seen.stdout.includes("handed back unfinished"));

  await fleet.finish(1);
  expect(fleet.events("story_failed")).toMatchObject([{ story_id: "S-1", layer: "budget" }]);
  expect(fleet.callsFor("S-1")).toHaveLength(1);
  expect(fleet.landed()).toEqual(["S-2"]);
});

test("one worker's rate limit pauses the others and the judge", async () => {
  const fleet = await Fleet.open({
    stories: stories(3),
    script: {
      implement: [
        { when: { nth: 1 }, before: pauseAt("first") },
        { when: { nth: 2 }, idle: true, reply: null, print: [limit(4)], exit: 1 },
      ],
    },
  });
  await fleet.worker("east");
  const run = fleet.run();
  await fleet.reached("first");
  await fleet.worker("west");
  await until(() => fleet.events("limit_reached").length > 0);
  fleet.release("first");
  expect((await run.done).code).toBe(0);

  const [{ until: end }] = fleet.events("limit_reached");
  const later = fleet.events("call_started").slice(2);
  expect(later.map(({ worker }) => worker)).toEqual(expect.arrayContaining(["east", undefined]));
  expect(later.filter(({ timestamp }) => Date.parse(timestamp) < Date.parse(end) - 50)).toEqual([]);
  expect(fleet.events("attempt_failed")).toEqual([]);
});

test("a limit that outlasts timeouts.limitWait ends the run, and not the worker", async () => {
  const fleet = await Fleet.open({ script: { implement: [{ reply: null, print: [limit(90_000)], exit: 1 }] } });
  const east = await fleet.worker("east");
  const { stderr } = await fleet.finish(4);
  expect(stderr).toContain("On the worker east: The provider's limit lasts longer");
  expect(east.child.exitCode).toBeNull();
});

test("a worker that cannot work leaves, and the run ends only when no other is there", async () => {
  const fleet = await Fleet.open({ stories: stories(1) });
  const loggedOut = ["sh", "-c", `echo '{"type":"error","kind":"fatal","message":"Not logged in"}'`];
  const config = JSON.stringify({ agent: "own", agents: { own: { command: loggedOut } } });
  fs.writeFileSync(path.join(fleet.clone("east"), ".arc/config.yaml"), config);
  const east = await fleet.worker("east");
  expect((await fleet.finish(2)).stderr).toMatch(/No worker is left.* east: own cannot work: Not logged in/);
  expect(await east.done).toMatchObject({ code: 2, stderr: expect.stringContaining("Not logged in") });

  const [again, west] = await Promise.all([fleet.worker("east"), fleet.worker("west")]);
  west.child.kill("SIGSTOP");
  const run = fleet.run();
  await until(() => run.seen.stderr.includes("The worker east failed"));
  west.child.kill("SIGCONT");
  expect((await run.done).code).toBe(0);
  expect((await again.done).code).toBe(2);
  expect(fleet.calls().map(({ attempt }) => attempt)).toEqual([1]);
});

test("a worker on which a gate fails before any work says so, and calls no agent", async () => {
  const gates = { test: 'test -z "$ON_WORKER" || { echo No database; exit 1; }' };
  const fleet = await Fleet.open({ stories: stories(1), config: { gates } });
  fleet.env.ON_WORKER = "1";
  const east = await fleet.worker("east");
  fleet.env.ON_WORKER = "";
  await fleet.finish(2);
  expect([(await east.done).stderr, fleet.calls()]).toEqual([expect.stringMatching(/No database.*`setup`/s), []]);
});

test("a worker whose setup fails says so, and calls no agent", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: { setup: 'test -z "$ON_WORKER" || { echo No compiler; exit 1; }' },
  });
  fleet.env.ON_WORKER = "1";
  const east = await fleet.worker("east");
  fleet.env.ON_WORKER = "";
  await fleet.finish(2);
  expect([(await east.done).stderr, fleet.calls()]).toEqual([expect.stringContaining("No compiler"), []]);
});
