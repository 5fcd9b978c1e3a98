import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { openRepository } from "../../src/git/repository.ts";
import { pack } from "../../src/workers/bundles.ts";
import { stories } from "../support/sandbox.ts";
import { Fleet, until } from "./fleet.ts";

const proposal = { model: "medium", account: { summary: "Done", decisions: [] }, alreadyDone: false, troubles: [] };
const event = (body: object) => ({
  kind: "event",
  event: { timestamp: "", run_id: "x", feature: "x", story_id: "S-1", ...body },
});

/** Plays a faulty worker by hand: it takes the open commission, and sends what `reports` gives. */
async function playWorker(fleet: Fleet, reports: (order) => Promise<unknown[]> | unknown[]) {
  const redis = fleet.redis.connect();
  let standing = "";
  await until(async () => {
    for (const key of await redis.keys("arc:*:standing:*"))
      if ((await redis.get(key)) === '{"state":"open"}') standing = key;
    return standing;
  });
  const turn = randomUUID();
  const key = (part: string) => standing.replace(/standing:.*/, `${part}:${turn}`);
  await redis.set(key("pulse"), 1);
  await redis.set(standing.replace(/standing:.*/, "pulse:any"), 1);
  await redis.rpush(key("reports"), JSON.stringify({ kind: "offer", worker: "faulty", haves: [] }));
  await redis.sadd(standing.replace("standing", "turns"), turn);
  await until(() => redis.exists(key("order")));
  const order = JSON.parse((await redis.get(key("order"))) ?? "");
  await redis.rpush(key("reports"), ...(await reports(order)).map((report) => JSON.stringify(report)));
  await until(async () => (await redis.get(standing))?.includes("closed"));
  return order;
}

async function parcelOf(fleet: Fleet, files: Record<string, string>) {
  const clone = fleet.clone("faulty");
  fleet.git("-C", clone, "pull", "--quiet", fleet.root, "feature/cart");
  for (const [file, text] of Object.entries(files)) fleet.write(`${clone}/${file}`, text);
  fleet.git("-C", clone, "add", "--all");
  fleet.git("-C", clone, "commit", "--quiet", "--message", "Work");
  return pack(await openRepository(clone), fleet.git("-C", clone, "rev-parse", "HEAD"), []);
}

test("a worker's word passes no story, refills no budget and names no file", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: { attempts: 1 },
    agent: { env: { OWN: "coordinator's" } },
  });
  const run = fleet.run();
  const verification = { proofs: [], gates: ["test"], waivers: [], outsideScope: [] };
  const usage = {
    event: "token_usage",
    role: "implement",
    model: "m",
    cached_tokens: 0,
    output_tokens: 0,
    cost_usd: 0,
    estimated: false,
  };
  const order = await playWorker(fleet, async () => [
    event({ event: "story_passed", commit: "abc" }),
    event({ event: "work_set_aside", why: "uncommitted", ref: "refs/heads/main", verification }),
    event({ event: "review_completed", findings: 0, details: [], fingerprint: "x" }),
    event({ ...usage, input_tokens: -900, cached_tokens: -900 }),
    event({ ...usage, input_tokens: 1, role: "judge" }),
    event({ ...usage, input_tokens: 7, story_id: "S-9" }),
    event({ event: "check_finished", check: "test", ok: true, duration_ms: 1, command: "true", log: "../script.json" }),
    { kind: "log", log: "../outside.txt", text: "words" },
    {
      kind: "result",
      proposal: { ...proposal, verification },
      work: await parcelOf(fleet, { "src/S-1.txt": "BUG\n" }),
    },
  ]);

  expect((await run.done).code).toBe(1);
  expect(fleet.events("story_failed")).toMatchObject([{ layer: "gate" }]);
  expect([...fleet.events("story_passed"), ...fleet.events("review_completed")]).toEqual([]);
  expect(fleet.events("work_set_aside").map(({ why }) => why)).toEqual(["failed"]);
  expect(fleet.events("token_usage")).toMatchObject([{ story_id: "S-1", input_tokens: 7, worker: "faulty" }]);
  const { log } = fleet.events("check_finished").find(({ worker }) => worker);
  expect(log).toMatch(/^\.arc\/logs\/[\w-]+\/S-1\/[\w-]+\.worker\.log$/);
  expect(fleet.has("../outside.txt")).toBe(false);
  expect(fs.readdirSync(fleet.path(`${log}/..`)).join()).toContain("outside");
  expect(JSON.stringify(order)).not.toMatch(/coordinator's|scripted-agent|Sesame/);
});

test("results that cannot be read cost no attempt, and three in a row stop the run", async () => {
  const fleet = await Fleet.open({ stories: stories(1) });
  const run = fleet.run();
  await playWorker(fleet, () => ["not a report"]);
  await playWorker(fleet, () => [{ kind: "result", proposal, work: { commit: "--all", bundle: "" } }]);
  const order = await playWorker(fleet, () => [
    { kind: "result", proposal, work: { commit: "a".repeat(40), bundle: "AAAA" } },
  ]);

  const { code, stderr } = await run.done;
  expect(code).toBe(2);
  expect(stderr).toMatch(/Workers failed 3 times in a row.*faulty: Its work cannot be read/);
  expect(order.attempt).toBe(1);
  expect(fleet.landed()).toEqual([]);
});
