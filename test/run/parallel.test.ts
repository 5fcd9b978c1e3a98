import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const noJudge = { verify: { judge: false } };
/** Holds each agent until `amount` of them have started, so that a test cannot pass unless they overlap. */
const meet = (amount: number) =>
  `touch $HOME/here-$ARC_STORY_ID; until test $(ls $HOME | grep -c ^here-) -ge ${amount}; do sleep 0.05; done`;
const worktrees = (shop: Sandbox) => shop.git("worktree", "list").split("\n").length;

test("slots have their own prepared worktrees, are reused, and leave a linear history", async () => {
  const shop = new Sandbox({
    stories: [...stories(3), story("LAST", { dependsOn: ["S-1", "S-3"] })],
    files: { ".gitignore": ".env\n", ".env": "PORT=1\n" },
    config: { setup: "test -f .env && echo $ARC_SLOT >> $HOME/setups", copy: [".env"] },
    script: {
      implement: [
        { when: { story: "LAST" }, write: { "src/saw.txt": "" }, after: "cat src/S-1.txt src/S-3.txt > src/saw.txt" },
        { before: meet(3) },
      ],
    },
  });
  await shop.arc(0, "run", "--parallel", "3");
  // Slot 0 is the clean checkout at the end.
  expect(shop.read("../setups").trim().split("\n").sort()).toEqual(["0", "1", "2", "3"]);
  expect(new Set(shop.calls().map(({ cwd, slot }) => `${cwd} ${slot}`)).size).toBe(3);
  expect([
    shop.read("src/saw.txt"),
    shop.git("rev-list", "--merges", "HEAD"),
    shop.git("status", "--porcelain"),
    worktrees(shop),
  ]).toEqual(["S-1\nS-3\n", "", "", 1]);
  expect([shop.landed().length, (await shop.json("decisions")).decisions.length, shop.calls("judge").length]).toEqual([
    4, 4, 4,
  ]);
});

test("worktrees get their submodules", async () => {
  const shop = new Sandbox({ stories: stories(1), files: { "gate.sh": "test -f lib/COPILOT.md\n" } });
  shop.git("config", "--global", "protocol.file.allow", "always");
  shop.git("clone", "--quiet", ".", "../lib");
  shop.git("submodule", "add", shop.path("../lib"), "lib");
  shop.commit("Add the library");
  await shop.arc(0, "run", "--parallel", "2", "--no-review");
  expect([shop.landed(), worktrees(shop)]).toEqual([["S-1"], 1]);
});

test("stories that pass alone but fail together never both land", async () => {
  const shop = new InProcess({
    config: { attempts: 1 },
    files: { "gate.sh": "test ! -f src/S-1.txt -o ! -f src/S-2.txt\n" },
    script: { implement: [{ before: meet(2) }] },
  });
  expect((await shop.run(1, { parallel: 2 })).warnings).toContain("declares no dependency");
  expect(shop.landed()).toHaveLength(1);
  expect(shop.calls()[2].prompt).toContain("passed alone, but not with the stories that landed meanwhile");
});

test("a conflict goes back to the agent on the new tip, costs no attempt, and its markers cannot land", async () => {
  const implement = [
    { when: { attempt: 1 }, before: meet(2), after: "echo $ARC_STORY_ID > src/start.txt" },
    { when: { attempt: 2 } },
    { after: "grep ^S- src/start.txt | sort > $HOME/both; cp $HOME/both src/start.txt" },
  ];
  const shop = new InProcess({ config: { attempts: 2 }, script: { implement } });
  await shop.run(0, { parallel: 2 });
  expect(shop.read("src/start.txt")).toBe("S-1\nS-2\n");
  expect(shop.events("attempt_failed").map(({ reason }) => reason)).toEqual([
    expect.stringContaining("conflicts with it in src/start.txt"),
    expect.stringContaining("conflict markers"),
  ]);
});

test("a dry run shows waves with the longest chain first, and keeps overlapping files apart", async () => {
  const backlog = [
    story("A", { files: ["src/**"] }),
    story("B", { files: ["src/b.ts"] }),
    story("C"),
    story("D", { dependsOn: ["C"] }),
  ];
  const shop = new Sandbox({ stories: backlog });
  const plan = await shop.json("run", "--dry-run", "--parallel", "3");
  expect(plan.stories.map(({ id, wave }) => id + wave)).toEqual(["C1", "A1", "B2", "D2"]);
  expect((await shop.arc(0, "run", "--dry-run", "--parallel", "3")).stdout).toContain(
    "2 waves on 3 slots: a speed-up of about 1.7×",
  );
});

test("one slot's rate limit pauses the others", async () => {
  const limit = { type: "error", kind: "rate_limit", message: "slow down", retryAfterSeconds: 2 };
  const waitForLimit = 'until grep -q limit_reached "$HOME/the shop/.arc/progress.jsonl"; do sleep 0.05; done';
  const implement = [
    { when: { nth: 1 }, before: meet(2), idle: true, reply: null, print: [limit], exit: 1 },
    { when: { nth: 2 }, before: meet(2), after: waitForLimit },
  ];
  const shop = new Sandbox({ script: { implement } });
  // Each agent takes its number from the call log, so the second starts only once the first is there.
  shop.write(
    ".arc/config.yaml",
    `${shop.read(".arc/config.yaml")}setup: test $ARC_SLOT = 1 || until test -f $HOME/calls.jsonl; do sleep 0.05; done; sleep $((ARC_SLOT - 1))\n`,
  );
  await shop.arc(0, "run", "--parallel", "2", "--no-review");
  const [{ until }] = shop.events("limit_reached");
  expect(
    shop
      .events("call_started")
      .slice(2)
      .map(({ timestamp }) => timestamp >= until),
  ).toEqual([true, true, true]);
});

test("an interrupt sets every slot's work aside, and a serial run takes it up", async () => {
  const shop = new Sandbox({
    script: {
      implement: [
        { after: `echo half > src/half-$ARC_STORY_ID.txt; ${meet(2)}; touch $HOME/both`, reply: null, hang: true },
      ],
    },
  });
  const run = shop.start(["run", "--parallel", "2"]);
  await shop.waitFor("../both");
  run.child.kill("SIGINT");
  expect([(await run.done).code, worktrees(shop)]).toEqual([130, 1]);
  shop.script({});
  await shop.arc(0, "run");
  expect(shop.git("ls-files", "src/half*").split("\n")).toHaveLength(2);
});

test.each([1, 3])("killed at seeded moments with %i slots, every story lands exactly once", async (slots) => {
  const backlog = stories(12);
  const shop = new Sandbox({ stories: backlog, config: noJudge });
  const flags = ["run", "--no-review", "--parallel", String(slots)];
  const journalLength = () =>
    shop.has(".arc/progress.jsonl") ? shop.read(".arc/progress.jsonl").split("\n").length : 0;
  // Moments are counted in events, so that they meet work on a fast machine and on a slow one.
  const moments = fc.sample(fc.tuple(fc.integer({ min: 1, max: 24 }), fc.nat(40)), {
    seed: Number(process.env.SEED ?? 7),
    numRuns: 10,
    unbiased: true,
  });
  for (const [events, ms] of moments) {
    const target = journalLength() + events;
    const run = shop.start(flags);
    while (run.child.exitCode === null && journalLength() < target) await sleep(5);
    await sleep(ms);
    run.child.kill("SIGKILL");
    const { code, output } = await run.done;
    expect([null, 0], output).toContain(code);
  }
  await shop.arc(0, ...flags);
  const ids = backlog.map(({ id }) => id).sort();
  expect([
    shop.landed().sort(),
    shop
      .events("story_passed")
      .map(({ story_id }) => story_id)
      .sort(),
  ]).toEqual([ids, ids]);
  expect([fs.readdirSync(shop.path("src")).length, shop.git("status", "--porcelain"), worktrees(shop)]).toEqual([
    13,
    "",
    1,
  ]);
});

test("a file that the user writes in their own checkout meanwhile stays, and no gate writes there", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    config: { gates: { test: "touch coverage.txt" } },
    script: { implement: [{ after: 'echo My notes > "$HOME/the shop/notes.txt"' }] },
  });
  await shop.arc(0, "run", "--parallel", "2", "--no-review");
  expect([shop.read("notes.txt"), shop.git("status", "--porcelain")]).toEqual(["My notes\n", "?? notes.txt"]);
});
