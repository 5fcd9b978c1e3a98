import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { listProcesses } from "../../../src/os/process-table.ts";
import { Sandbox, type Setup, stories } from "../../support/sandbox.ts";
import { cases, code, HALF, testedShop } from "../../support/tested-shop.ts";
import { BOTH, inConflict, resolveWith } from "../../support/upstream.ts";

const waitsOnce = 'test -f "$HOME/working" || { touch "$HOME/working"; sleep 100; }';
const inTheGate = { files: { "gate.sh": `test ! -f src/S-1.txt || ${waitsOnce}\n` } };
const inTheAgent = (before = "true") => ({
  script: { implement: [{ when: { nth: 1 }, after: `${before}; ${waitsOnce}` }] },
});

async function kill(shop: Sandbox, ...args: string[]) {
  const run = shop.start(args);
  await shop.waitFor("../working");
  run.child.kill("SIGKILL");
  await run.done;
  return shop;
}
const killed = (setup: Setup, ...args: string[]) =>
  kill(new Sandbox({ stories: stories(1), ...setup }), "run", ...args);

test.each([[[]], [["--parallel", "2"]]])(
  "with %j, work that was handed in is not paid for again, and status tells of the kill",
  async (args) => {
    const shop = await killed(inTheGate, ...args);
    expect((await shop.json("status")).killed).toBe(true);
    for (const command of [["status"], ["doctor", "--no-gates"]])
      expect((await shop.arc(0, ...command)).stdout).toContain("The last run was killed");
    await shop.arc(0, "run", ...args);
    expect([shop.landed(), shop.calls().length, (await shop.json("status")).killed]).toEqual([["S-1"], 1, false]);
  },
);

test("accept takes the work that the user finished by hand, and not the agent's edits to the backlog", async () => {
  const shop = await killed(inTheAgent("sed -i.arc-tmp s/Build/Forged/ .arc/aes.json"));
  shop.write("src/mine.txt", "mine\n");
  await shop.arc(0, "accept", "S-1");
  expect([shop.git("ls-files", "src"), shop.git("log", "--patch").includes("Forged")]).toEqual([
    "src/S-1.txt\nsrc/mine.txt\nsrc/start.txt",
    false,
  ]);
});

test("an accept that is killed while the old code is on disk gives the user's files back, and a run does not take them", async () => {
  const gates = { test: `grep -q half src/price.mjs || test ! -f test/half.test.mjs || ${waitsOnce}` };
  const shop = new Sandbox(testedShop({ config: { gates } }));
  shop.write("src/price.mjs", code(2, HALF));
  shop.write("test/half.test.mjs", cases({ halves: "assert.equal(shop.half(4), 2);" }));
  await kill(shop, "accept", "S-1");
  expect(shop.read("src/price.mjs")).toBe(code(2));
  shop.write("notes.md", "later\n");
  expect((await shop.arc(2, "run")).stderr).toContain("uncommitted changes");
  expect([shop.read("src/price.mjs"), shop.read("notes.md")]).toEqual([code(2, HALF), "later\n"]);
});

test("a commit that the user made on top of the agent's stays, without the agent's", async () => {
  const shop = await killed(inTheAgent("echo unchecked > src/agent.txt; git add -A; git commit -qm Unchecked"));
  shop.write("notes.md", "mine\n");
  shop.commit("Mine");
  await shop.arc(0, "run");
  expect(shop.git("log", "--format=%s")).toMatch(/^feat.*\nMine\nchore.*\nStart$/);
  expect([shop.read("notes.md"), shop.has("src/agent.txt"), shop.setAside().includes("+unchecked")]).toEqual([
    "mine\n",
    false,
    true,
  ]);
});

test("after the user's own reset or rebase over an agent's commit, ARC stops once and leaves the branch alone", async () => {
  const shop = await killed(inTheAgent("git add -A; git commit -qm Unchecked"));
  shop.git("commit", "--quiet", "--amend", "--message", "Mine now");
  expect((await shop.arc(2, "run")).stderr).toContain("that ARC has not checked");
  expect(shop.git("log", "-1", "--format=%s")).toBe("Mine now");
  shop.git("reset", "--quiet", "--hard", "HEAD^");
  await shop.arc(0, "run");
  expect(shop.landed()).toEqual(["S-1"]);
});

test("edits on another branch stay on disk", async () => {
  const shop = await killed(inTheAgent());
  shop.git("switch", "--quiet", "--create", "hotfix", "main");
  shop.write("src/start.txt", "mine\n");
  await shop.arc(2, "run");
  expect(shop.read("src/start.txt")).toBe("mine\n");
});

test.each([
  [".git/arc/progress.jsonl", 0],
  [".git/arc/progress.jsonl", 200],
  [".arc/progress.jsonl", 0],
])("%s, cut to %i bytes, does not overwrite its whole twin", async (file, length) => {
  const shop = await killed(inTheAgent());
  const before = shop.read(".arc/progress.jsonl");
  fs.truncateSync(shop.path(file), length);
  await shop.arc(0, "run");
  expect(shop.read(".arc/progress.jsonl").startsWith(before)).toBe(true);
});

test.each([
  ["the flight record is empty", (shop) => fs.truncateSync(shop.path(".git/arc/in-flight.jsonl"))],
  [
    "its index is empty and locked",
    (shop) => ["index", "index.lock"].map((file) => shop.write(`.git/worktrees/1/${file}`, "")),
  ],
])("a slot's work is saved though %s", async (_, damage) => {
  const shop = await killed(inTheAgent("echo half > src/half.txt"), "--parallel", "2");
  damage(shop);
  await shop.arc(0, "run", "--parallel", "2");
  expect([shop.landed(), shop.setAside().includes("+half")]).toEqual([["S-1"], true]);
});

test("a slot that git no longer knows is moved, not deleted", async () => {
  const shop = await killed(inTheAgent("echo half > src/half.txt"), "--parallel", "2");
  fs.rmSync(shop.path(".git/worktrees/1"), { recursive: true });
  const [, folder] = /Its files are in (\S+)\.$/m.exec((await shop.arc(0, "run")).stderr) ?? [];
  expect(shop.read(`${folder}/src/half.txt`)).toBe("half\n");
});

test("when a parallel run and all that it started are killed again and again, every story lands once", async () => {
  const shop = new Sandbox({ stories: stories(8), config: { verify: { judge: false } } });
  for (const events of [9, 14, 11, 23, 17, 29]) {
    const lines = () => (shop.has(".arc/progress.jsonl") ? shop.read(".arc/progress.jsonl").split("\n").length : 0);
    const until = lines() + events;
    const { child, done } = shop.start(["run", "--parallel", "3", "--no-review"]);
    await expect.poll(() => child.exitCode !== null || lines() >= until, { timeout: 60_000, interval: 5 }).toBe(true);
    if (child.exitCode === null) killTree(child.pid);
    expect([null, 0], (await done).output).toContain((await done).code);
  }
  await shop.arc(0, "run", "--parallel", "3", "--no-review");
  expect([shop.landed().sort(), shop.git("status", "--porcelain")]).toEqual([stories(8).map(({ id }) => id), ""]);
});

describe("a sync that is killed", () => {
  const hook = (name: string, script: string) => (shop: Sandbox) =>
    shop.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755);
  // Recovery lets a running commit end, so a hook waits only for ARC to die.
  const killsArc = `test -f "$HOME/working" && exit; touch "$HOME/working"; while kill -0 $(cat "$HOME/pid"); do sleep 0.1; done`;
  const killedSync = async (prepare: (shop: Sandbox) => void) => {
    const gate = `! grep -rn BUG src || exit 1\ntest ! -f src/slow.txt || ${waitsOnce}\n`;
    const shop = await inConflict({ stories: stories(2), files: { "gate.sh": gate } });
    const tip = shop.git("rev-parse", "HEAD");
    resolveWith(shop, BOTH);
    prepare(shop);
    const { child, done } = shop.start(["sync"]);
    shop.write("../pid", String(child.pid));
    await shop.waitFor("../working");
    child.kill("SIGKILL");
    await done;
    return { shop, tip };
  };
  const state = (shop: Sandbox) => [shop.git("rev-parse", "HEAD"), shop.git("status", "--porcelain")];

  test.each([
    ["in the agent", (shop) => resolveWith(shop, { ...BOTH, after: `git commit -qam Unchecked; ${waitsOnce}` })],
    ["in a gate", (shop) => resolveWith(shop, { write: { ...BOTH.write, "src/slow.txt": "" } })],
    ["in a hook that then refuses", hook("pre-commit", `${killsArc}; exit 1`)],
    ["in a hook that has changed the code", hook("pre-commit", `${killsArc}; echo BUG > src/new.txt; git add src`)],
  ])("%s leaves no merge, and keeps the agent's work", async (_, prepare) => {
    const { shop, tip } = await killedSync(prepare);
    // It would take whatever files it found for the user's work.
    await shop.arc(1, "accept", "S-2");
    expect([...state(shop), shop.has(".git/MERGE_HEAD")]).toEqual([tip, "", false]);
    expect(shop.setAside()).toContain(" ours\n+theirs");
    await shop.arc(0, "sync");
    expect(shop.git("rev-parse", "HEAD^@")).toBe(`${tip}\n${shop.git("rev-parse", "main")}`);
  });

  test("after its commit keeps the merge", async () => {
    const { shop, tip } = await killedSync(hook("post-commit", killsArc));
    expect((await shop.arc(0, "sync")).stdout).toContain("already up to date");
    expect([shop.git("rev-parse", "HEAD^"), state(shop)[1], shop.calls().length]).toEqual([tip, "", 2]);
  });

  test("with all that it started, at one step after another, merges once", async () => {
    const shop = await inConflict();
    const tip = shop.git("rev-parse", "HEAD");
    resolveWith(shop, BOTH);
    for (const sign of [".git/ORIG_HEAD", ".git/MERGE_HEAD", "src/new.txt", ".git/COMMIT_EDITMSG"]) {
      if (sign.startsWith(".git")) fs.rmSync(shop.path(sign), { force: true });
      const { child, done } = shop.start(["sync"]);
      await expect.poll(() => child.exitCode !== null || shop.has(sign), { timeout: 60_000, interval: 1 }).toBe(true);
      if (child.exitCode === null) killTree(child.pid);
      await done;
      // A base that the branch holds: the command only repairs.
      await shop.arc(0, "sync", "--base", tip);
    }
    await shop.arc(0, "sync");
    expect([shop.git("rev-parse", "HEAD^@"), state(shop)[1], shop.read("src/start.txt")]).toEqual([
      `${tip}\n${shop.git("rev-parse", "main")}`,
      "",
      "ours\ntheirs\n",
    ]);
  });
});

/** As a power cut would: no git gets to remove its lock. */
function killTree(root: number) {
  process.kill(root, "SIGSTOP");
  const all = listProcesses() ?? [];
  const doomed = new Set([root]);
  for (const pid of doomed) for (const each of all) if (each.parent === pid) doomed.add(each.pid);
  for (const pid of doomed) {
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      // It has ended by itself.
    }
  }
}
