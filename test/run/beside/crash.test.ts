import { once } from "node:events";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { endProcessTree } from "../../../src/os/process-tree.ts";
import { Sandbox, stories } from "../../support/sandbox.ts";
import { BRANCH, checkoutOf, go, landedOn, PAUSE, paused, pauses, storiesOn, until, worktrees } from "./support.ts";

const commitsThenPauses = {
  when: { nth: 1 },
  after: `echo BUG > src/bad.txt; git add -A; git commit -qm Unchecked; ${PAUSE}`,
};

async function killDetached(shop: Sandbox) {
  const { pid } = await shop.json("run", "--detach");
  await paused(shop);
  process.kill(pid, "SIGKILL");
  await until(async () => (await shop.json("status")).killed);
}

test.each([
  ["is still there", () => {}],
  ["was deleted", (folder: string) => fs.rmSync(folder, { recursive: true })],
  ["was removed with git", (folder: string, shop: Sandbox) => shop.git("worktree", "remove", "--force", folder)],
])("a detached run's crash is plain, and its agent's commit never counts, when its worktree %s", async (_, damage) => {
  const shop = new Sandbox({ script: { implement: [commitsThenPauses] } });
  shop.write("notes.txt", "mine\n");
  const before = checkoutOf(shop);
  await killDetached(shop);
  expect((await shop.arc(0, "status")).stdout).toContain("The last run crashed or was killed");
  await shop.arc(1, "watch");
  damage(shop.calls()[0].cwd, shop);
  await shop.arc(0, "run", "--worktree");
  expect([landedOn(shop), shop.git("ls-tree", BRANCH, "src/bad.txt"), worktrees(shop), checkoutOf(shop)]).toEqual([
    ["S-1", "S-2"],
    "",
    0,
    before,
  ]);
  expect(shop.setAside()).toContain("+BUG");
});

test("an order after a crash repairs the worktree, and frees the branch", async () => {
  const shop = new Sandbox({ script: { implement: [commitsThenPauses] } });
  await killDetached(shop);
  await shop.arc(0, "skip", "S-1");
  shop.git("switch", BRANCH);
  expect([shop.has("src/bad.txt"), await shop.states()]).toEqual([false, { "S-1": "skipped", "S-2": "ready" }]);
});

test.each([
  ["its commit", (shop: Sandbox) => shop.git("log", "--format=%s").includes("ADD-001"), false],
  ["its event", (shop: Sandbox) => shop.events("stories_added").length > 0, true],
])("an order that is still stored after %s is not carried out twice", async (_, isDone, keepsEvents) => {
  const shop = new Sandbox({ script: { implement: [pauses({ nth: 1 })] } });
  const run = shop.start(["run", "--story", "S-1", "S-2"]);
  await paused(shop);
  await shop.arc(0, "add", "More", "--criterion", "It is there");
  await shop.arc(0, "hint", "ADD-001", "Only once");
  fs.cpSync(shop.path(".git/arc/orders"), shop.path("../orders"), { recursive: true });
  go(shop);
  expect([(await run.done).code, isDone(shop)]).toEqual([0, true]);
  fs.cpSync(shop.path("../orders"), shop.path(".git/arc/orders"), { recursive: true });
  const kept = shop.events().filter(({ order }) => keepsEvents || !order);
  for (const file of [".arc/progress.jsonl", ".git/arc/progress.jsonl"])
    shop.write(file, kept.map((event) => `${JSON.stringify(event)}\n`).join(""));
  await shop.arc(0, "run");
  expect([storiesOn(shop).length, shop.events().filter(({ order }) => order).length]).toEqual([3, 2]);
  expect(
    shop
      .calls()
      .at(-1)
      .prompt.match(/Only once/g),
  ).toHaveLength(1);
});

test.each([[[]], [["--parallel", "2"]]])(
  "with %j, a worktree run that takes orders and is killed again and again lands each story once",
  async (args) => {
    const shop = new Sandbox({ stories: stories(2) });
    const before = checkoutOf(shop);
    await shop.arc(0, "run", "--worktree", "--story", "S-1");
    const added: string[] = [];
    // Each kill comes a few events further into its run, and a little later after the event.
    for (let round = 0; round < 6; round++) {
      const known = shop.events().length;
      const mark = `${shop.env.ARC_PROCESS_MARK}${round}.`;
      const run = shop.start(["run", "--worktree", ...args], shop.root, { ARC_PROCESS_MARK: mark });
      const order = until(() => shop.events().length > known).then(() => shop.start(["add", `More ${round}`]).done);
      await Promise.race([run.done, until(() => shop.events().length > known + 4 * round)]);
      await sleep(round * 7);
      run.child.kill("SIGKILL");
      if (round % 2 === 1) await endProcessTree(mark);
      await run.done;
      const { code, stdout, output } = await order;
      expect(code, output).toBe(0);
      added.push(stdout.trim());
    }
    await shop.arc(0, "run", "--worktree", ...args);
    expect([landedOn(shop).sort(), worktrees(shop), checkoutOf(shop)]).toEqual([[...added, "S-1", "S-2"], 0, before]);
  },
);

test.each([[[]], [["--parallel", "2"]]])("with %j, a run goes on after a crash and an emptied cache", async (args) => {
  const shop = new Sandbox({ script: { implement: [pauses({ nth: 1 })] } });
  const run = shop.start(["run", "--worktree", ...args]);
  await paused(shop);
  run.child.kill("SIGKILL");
  await once(run.child, "exit");
  fs.renameSync(shop.path("../.cache"), shop.path("../trash"));
  await shop.arc(0, "run", "--worktree", ...args);
  expect([landedOn(shop).sort(), worktrees(shop)]).toEqual([["S-1", "S-2"], 0]);
});
