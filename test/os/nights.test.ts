import { expect, test } from "vitest";
import { processIdentity } from "../../src/os/process-table.ts";
import { Sandbox, stories } from "../support/sandbox.ts";

const waits = { after: "touch ../working; until test -f ../go; do sleep 0.1; done" };

test("a run that has no terminal outlives a hangup", async () => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [waits] } });
  const run = shop.start(["run", "--no-review"]);
  await shop.waitFor("../working");
  run.child.kill("SIGHUP");
  shop.write("../go", "");
  expect([(await run.done).code, shop.landed()]).toEqual([0, ["S-1"]]);
});

test("a run that has a terminal is stopped by a hangup", async () => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [waits] } });
  shop.write("../terminal.cjs", 'require("tty").isatty = (descriptor) => descriptor === 0;');
  shop.env.NODE_OPTIONS = `--require ${shop.path("../terminal.cjs")}`;
  const run = shop.start(["run"]);
  await shop.waitFor("../working");
  run.child.kill("SIGHUP");
  expect((await run.done).code).toBe(143);
});

/** A run whose agent waits, on a machine that has a stand-in for `keeper`. */
async function startWith(keeper: string, config = {}, ending = 'shift $(($# - 1)); exec "$1"') {
  const shop = new Sandbox({ stories: stories(1), config, script: { implement: [waits] } });
  shop.write(`../bin/${keeper}`, `#!/bin/sh\necho $$ > ~/keeper.tmp; mv ~/keeper.tmp ~/keeper\n${ending}\n`, 0o755);
  const run = shop.start(["run", "--no-review"]);
  await shop.waitFor("../working");
  return { shop, run };
}

test.each([
  ["caffeinate", "ends"],
  ["systemd-inhibit", "is killed"],
])("%s keeps the machine awake until the run %s", async (keeper, how) => {
  const { shop, run } = await startWith(keeper);
  await shop.waitFor("../keeper");
  const isKept = () => processIdentity(Number(shop.read("../keeper"))) !== undefined;
  expect(isKept()).toBe(true);
  if (how === "ends") shop.write("../go", "");
  else run.child.kill("SIGKILL");
  await run.done;
  await expect.poll(isKept, { timeout: 60_000 }).toBe(false);
});

test.each([
  ["keepAwake: false starts no keeper", false],
  ["a system that refuses to stay awake does not disturb the run", true],
])("%s", async (_, keepAwake) => {
  const { shop, run } = await startWith("systemd-inhibit", { keepAwake }, "echo Access denied >&2; exit 1");
  shop.write("../go", "");
  expect(await run.done).toMatchObject({ code: 0, output: expect.not.stringContaining("denied") });
  expect(shop.has("../keeper")).toBe(keepAwake);
});
