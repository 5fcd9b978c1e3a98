import { expect, test } from "vitest";
import { Sandbox, stories } from "../../support/sandbox.ts";
import { asks, BRANCH, go, landedOn, paused, pauses, until, worktrees } from "./support.ts";

test("watch shows a question with the command that answers it, and ends with the run", async () => {
  const shop = new Sandbox({ script: { implement: [pauses({ nth: 1 }), asks({ nth: 2 })] } });
  expect(await shop.json("run", "--detach")).toMatchObject({ running: true });
  const watch = shop.start(["watch"]);
  await until(() => /S-1 +running/.test(watch.seen.stdout));
  go(shop);
  await until(() => watch.seen.stdout.includes("Only you can move S-2 on"));
  expect(watch.seen.stdout).toMatch(/Round up or down\?\n {2}- Up\n {2}- Down\n +arc answer S-2 "…"/);
  await shop.arc(0, "answer", "S-2", "Down");
  expect([(await watch.done).code, landedOn(shop), worktrees(shop)]).toEqual([0, ["S-1", "S-2"], 0]);
});

test("Ctrl-C ends only the watching, and a watch that comes late gives the run's exit code", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    config: { attempts: 1 },
    script: { implement: [{ ...pauses({}), write: { "src/a.txt": "BUG" } }] },
  });
  await shop.arc(2, "watch");
  await shop.arc(0, "run", "--detach");
  const watch = shop.start(["watch"]);
  await until(() => watch.seen.stdout);
  watch.child.kill("SIGINT");
  await watch.done;
  expect((await shop.json("status")).running).toBe(true);
  go(shop);
  await until(async () => !(await shop.json("status")).running);
  expect((await shop.arc(1, "watch")).stdout).toContain("S-1 failed");
});

test.each([
  ["a red baseline", { files: { "src/old.txt": "BUG\n" } }, 2, "The gates fail before any work"],
  ["a failing setup", { config: { setup: "echo no network; exit 1" } }, 2, "no network"],
  ["a draft", { backlog: { status: "draft" } }, 3, "is a draft"],
])("it does not detach from %s", async (_, setup, code, words) => {
  const shop = new Sandbox(setup);
  expect((await shop.arc(code, "run", "--detach")).stderr).toContain(words);
  expect([worktrees(shop), shop.calls().length]).toEqual([0, 0]);
});

test("status says why a detached run ended early", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--detach", "--max-tokens", "600");
  await shop.arc(4, "watch");
  expect((await shop.arc(0, "status")).stdout).toContain("The last run ended early: The run budget of 600");
});

test("a run waits no longer than timeouts.answer", async () => {
  const shop = new Sandbox({ config: { timeouts: { answer: "1s" } }, script: { implement: [asks({ nth: 1 })] } });
  await shop.arc(3, "run", "--wait");
  expect(shop.events("run_waiting").map(({ story_ids }) => story_ids)).toEqual([["S-1"]]);
});

test("stop ends a run that waits, and never the next one", async () => {
  const shop = new Sandbox({ script: { implement: [asks({ nth: 1 })] } });
  const run = shop.start(["run", "--wait"]);
  await until(() => shop.events("run_waiting").length);
  await shop.arc(0, "stop");
  expect((await run.done).code).toBe(130);
  expect((await shop.arc(0, "stop")).stdout).toContain("nothing to stop");
  await shop.arc(0, "answer", "S-1", "Down");
  await shop.arc(0, "run");
});

test("stop during the last story ends the run before its review", async () => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [pauses({})] } });
  const run = shop.start(["run"]);
  await paused(shop);
  await shop.arc(0, "stop");
  go(shop);
  const { code, stdout } = await run.done;
  expect([code, shop.landed(), shop.calls("review").length]).toEqual([0, ["S-1"], 0]);
  expect(stdout).toContain("Next: `arc review`");
});

test("stop --now sets the work in hand aside, and the next run brings it back", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    script: { implement: [{ ...pauses({ nth: 1 }), write: { "src/half.txt": "half\n" } }] },
  });
  await shop.arc(0, "run", "--detach");
  await paused(shop);
  await shop.arc(0, "stop", "--now");
  await shop.arc(130, "watch");
  await shop.arc(0, "run", "--worktree");
  expect(shop.git("show", "feature/cart:src/half.txt")).toBe("half");
});

test("watch says where the work is when the user has written the next backlog meanwhile", async () => {
  const shop = new Sandbox({ script: { implement: [pauses({ nth: 1 })] } });
  await shop.arc(0, "run", "--detach");
  await paused(shop);
  const watch = shop.start(["watch"]);
  await until(() => watch.seen.stdout.includes("S-1"));
  shop.write(".arc/aes.json", shop.read(".arc/aes.json").replace(BRANCH, "feature/next"));
  go(shop);
  const { code, stdout } = await watch.done;
  expect([code, stdout]).toEqual([0, expect.stringContaining(`its work is on ${BRANCH}`)]);
});
