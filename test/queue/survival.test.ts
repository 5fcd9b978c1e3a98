import { expect, test } from "vitest";
import { stories, story } from "../support/sandbox.ts";
import { Fleet, pauseAt, until } from "./fleet.ts";

const IMPATIENT = { timeouts: { worker: "5s" } };

test("30 stories over three workers land once each, though a worker, the coordinator and Redis are killed", async () => {
  // Five chains of six.
  const backlog = stories(30).map(({ id }, index) => story(id, { dependsOn: index < 5 ? [] : [`S-${index - 4}`] }));
  const fleet = await Fleet.open({
    stories: backlog,
    config: IMPATIENT,
    script: {
      implement: [
        { when: { story: "S-3" }, after: `test -e ~/worker || { ${pauseAt("worker")}; }` },
        { when: { story: "S-13" }, after: pauseAt("coordinator") },
        { when: { story: "S-23" }, after: pauseAt("redis") },
      ],
    },
  });
  const workers = await Promise.all(["east", "west", "north"].map((name) => fleet.worker(name)));
  const first = fleet.run();

  await fleet.reached("worker");
  const name = await fleet.workerOf("S-3");
  workers.find((worker) => worker.name === name)?.child.kill("SIGKILL");
  await until(() => fleet.callsFor("S-3").length === 2);
  const revived = await fleet.worker(name);
  expect(revived.seen.stdout).toContain("changes that a killed run left are kept in refs/arc/");

  await fleet.reached("coordinator");
  first.child.kill("SIGKILL");
  await first.done;
  fleet.release("coordinator");
  const second = fleet.run();

  await fleet.reached("redis");
  await fleet.redis.stop();
  await until(() => second.seen.stderr.includes("Waiting for it to come back"));
  fleet.release("redis");
  await fleet.redis.start();

  const { code, output } = await second.done;
  expect(code, output).toBe(0);
  const ids = backlog.map(({ id }) => id).sort();
  expect(fleet.landed().sort()).toEqual(ids);
  expect(
    fleet
      .events("story_passed")
      .map(({ story_id }) => story_id)
      .sort(),
  ).toEqual(ids);
  expect(fleet.git("rev-list", "--merges", "HEAD")).toBe("");
  expect(fleet.git("status", "--porcelain")).toBe("");
  for (const id of ids) expect(fleet.read(`src/${id}.txt`)).toBe(`${id}\n`);
  // Only the killed worker's story was paid for twice.
  expect(
    fleet
      .calls()
      .map((call) => call.story)
      .sort(),
  ).toEqual([...ids, "S-3"].sort());
  expect(new Set(fleet.events("attempt_started").map(({ worker }) => worker)).size).toBe(3);
});

test("a result is kept while the coordinator is dead and Redis loses its data, and again while it is being checked", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    script: { implement: [{ after: pauseAt("agent") }], judge: [{ when: { nth: 1 }, before: pauseAt("judge") }] },
  });
  const east = await fleet.worker("east");
  const first = fleet.run();
  await fleet.reached("agent");
  first.child.kill("SIGKILL");
  fleet.release("agent");
  await until(() => east.seen.stdout.includes("handed in"));
  await fleet.redis.stop();
  await fleet.redis.start();

  const second = fleet.run();
  await fleet.reached("judge");
  second.child.kill("SIGKILL");
  east.child.kill("SIGKILL");
  await second.done;

  await fleet.finish(0);
  expect(fleet.landed()).toEqual(["S-1"]);
  expect(fleet.calls()).toHaveLength(1);
  expect(fleet.events("token_usage").filter(({ role }) => role === "implement")).toHaveLength(1);
});

test("a worker that was given up on and comes back adds no second commit", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: { timeouts: { worker: "1s" } },
    script: {
      implement: [
        { when: { nth: 1 }, write: { "by.md": "east\n" }, after: pauseAt("east-agent") },
        { write: { "by.md": "west\n" } },
      ],
      judge: [{ before: pauseAt("judge") }],
    },
  });
  const east = await fleet.worker("east");
  const run = fleet.run();
  await fleet.reached("east-agent");
  east.child.kill("SIGSTOP");
  fleet.release("east-agent");
  await fleet.worker("west");
  await fleet.reached("judge");
  east.child.kill("SIGCONT");
  await until(() => east.seen.stdout.includes("A copy of the work is kept in"));
  fleet.release("judge");

  const { code, output } = await run.done;
  expect(code, output).toBe(0);
  expect(output).toContain("The worker east has been silent");
  expect(fleet.landed()).toEqual(["S-1"]);
  expect(fleet.read("by.md")).toBe("west\n");
});

test("a Redis that goes back to an old snapshot has no finished story built again", async () => {
  const fleet = await Fleet.open({ stories: stories(1) });
  const client = fleet.redis.connect();
  const run = fleet.run();
  await until(async () => (await client.keys("arc:*:wait")).length > 0);
  await client.save();
  const east = await fleet.worker("east");
  expect((await run.done).code).toBe(0);

  await fleet.redis.stop();
  await fleet.redis.start();
  await until(async () => (await client.keys("arc:*:reports:*")).length > 0);
  east.child.kill("SIGTERM");
  await east.done;
  expect(east.seen.stdout.match(/\] taken/g)).toHaveLength(1);
  expect(fleet.calls()).toHaveLength(1);
});
