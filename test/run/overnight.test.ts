import { spawn } from "node:child_process";
import fs from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { processIdentity } from "../../src/os/process-table.ts";
import { Sandbox, stories } from "../support/sandbox.ts";

const detach = `node -e 'const c = require("child_process").spawn("sleep", ["300"], { detached: true, stdio: "inherit" }); c.unref(); require("fs").writeFileSync("../stray", "" + c.pid)'`;
const stuck = {
  when: { nth: 1 },
  write: { "src/half.txt": "half\n" },
  after: `${detach} && touch ../stuck`,
  reply: null,
  hang: true,
};
const isAlive = (pid: string | number) => processIdentity(Number(pid)) !== undefined;

async function startStuck(turn = {}) {
  const shop = new Sandbox({ script: { implement: [{ ...stuck, ...turn }] } });
  const run = shop.start(["run"]);
  await shop.waitFor("../stuck");
  return { shop, run };
}

describe("processes", () => {
  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ] as const)("%s ends the agent's whole tree, and the next run goes on with its work", async (signal, code) => {
    const { shop, run } = await startStuck();
    run.child.kill(signal);
    expect(await run.done).toMatchObject({ code, stderr: expect.stringContaining("`arc run` resumes") });
    expect([isAlive(shop.calls()[0].pid), isAlive(shop.read("../stray")), shop.git("status", "--porcelain")]).toEqual([
      false,
      false,
      "",
    ]);
    await shop.arc(0, "run");
    expect(shop.git("show", "HEAD~1:src/half.txt")).toBe("half");
  });

  test("a second run is refused with the holder's name, while status still answers", async () => {
    const { shop, run } = await startStuck({ write: { ".arc/aes.json": "{ broken" } });
    expect((await shop.arc(2, "run")).stderr).toContain(`process ${run.child.pid}`);
    expect(await shop.states()).toEqual({ "S-1": "running", "S-2": "ready" });
  });

  test.each([
    ["idle", "2s"],
    ["agent", "3s"],
  ])("work finished before the %s timeout is still checked", async (timeout, after) => {
    const shop = new Sandbox({
      stories: stories(1),
      config: { timeouts: { [timeout]: after } },
      script: { implement: [{ hang: true }] },
    });
    await shop.arc(0, "run", "--no-review");
    expect([shop.landed(), isAlive(shop.calls()[0].pid)]).toEqual([["S-1"], false]);
  });

  test("a server that a gate leaves behind neither holds the run nor outlives it", async () => {
    const shop = new Sandbox({ stories: stories(1), files: { "gate.sh": `${detach}\n` } });
    await shop.arc(0, "run", "--no-review");
    expect(isAlive(shop.read("../stray"))).toBe(false);
  });

  test("a gate that hangs is stopped, and fails the attempt", async () => {
    const shop = new Sandbox({
      stories: stories(1),
      config: { attempts: 1, gateRetries: 0, timeouts: { gate: "2s" } },
      files: { "gate.sh": "test ! -f src/S-1.txt || sleep 300\n" },
    });
    expect((await shop.arc(1, "run")).stdout).toContain("ran past timeouts.gate");
  });

  test("a flood of output leaves a capped log, and its first error and its end reach the retry", async () => {
    const gate =
      "test ! -f src/S-1.txt || { seq 300000; echo 'AssertionError: the needle'; seq 1500000; echo the end; exit 1; }\n";
    const shop = new Sandbox({
      stories: stories(1),
      config: { attempts: 1, gateRetries: 0 },
      files: { "gate.sh": gate },
    });
    await shop.arc(1, "run");
    const [{ detail }] = shop.events("attempt_failed");
    expect(detail).toMatch(/the needle.*the end$/s);
    expect(detail.length).toBeLessThan(8000);
    expect(fs.statSync(shop.path(shop.events("check_finished").at(-1).log)).size).toBeLessThan(6e6);
  });
});

describe("after a kill", () => {
  test("the next run ends the orphans, sets every edit aside, says where, and tells the agent", async () => {
    const { shop, run } = await startStuck();
    run.child.kill("SIGKILL");
    await run.done;
    shop.write("src/start.txt", "the user's edit\n");
    shop.write(".git/index.lock", "");
    fs.appendFileSync(shop.path(".arc/progress.jsonl"), '{"timestamp":"20');
    const [ref] = /refs\/arc\/\S+/.exec((await shop.arc(0, "run")).stderr) ?? [];
    expect([isAlive(shop.calls()[0].pid), isAlive(shop.read("../stray"))]).toEqual([false, false]);
    expect(shop.git("show", ref)).toMatch(/\+half.*\+the user's edit/s);
    expect(shop.calls()[1].prompt).toContain(ref);
    expect([shop.landed(), shop.events("run_started").length]).toEqual([["S-1", "S-2"], 2]);
  });

  test("a stranger that has the dead holder's pid is neither waited for nor ended", async () => {
    const { shop, run } = await startStuck();
    run.child.kill("SIGKILL");
    await run.done;
    // `ps` gives a start time in whole seconds, and no pid comes round again within one.
    await new Promise((resolve) => setTimeout(resolve, 1100));
    const stranger = spawn("sleep", ["300"]);
    onTestFinished(() => void stranger.kill());
    const claim = `.git/arc/lock/${fs.readdirSync(shop.path(".git/arc/lock"))[0]}`;
    shop.write(claim, JSON.stringify({ ...JSON.parse(shop.read(claim)), pid: stranger.pid }));
    await shop.arc(0, "run");
    expect(isAlive(stranger.pid ?? 0)).toBe(true);
  });

  test("the agent's commits are taken off the branch, however they pose", async () => {
    const forge =
      "sed -i.bak s/false/true/ .arc/aes.json && git commit -qam 'feat: done' -m 'Arc-Story: S-1\nArc-Feature: feature/cart' && touch ../stuck";
    const { shop, run } = await startStuck({ after: forge });
    run.child.kill("SIGKILL");
    await run.done;
    await shop.arc(0, "run");
    expect([shop.landed(), shop.calls().length]).toEqual([["S-1", "S-2"], 3]);
  });

  test("the user's commits stay", async () => {
    const { shop, run } = await startStuck();
    run.child.kill("SIGKILL");
    await run.done;
    shop.git("commit", "--allow-empty", "--message", "By the user");
    await shop.arc(0, "run");
    expect(shop.git("log", "--format=%s")).toContain("By the user");
  });

  test.each([
    ["just before the commit", "pre-commit", "exit 1"],
    ["just after the commit", "post-commit", ""],
    ["between a hook's change and its check", "pre-commit", "echo BUG > src/S-1.txt; git add src"],
  ])("%s, the story lands once and as it was verified", async (_, hook, then) => {
    const shop = new Sandbox({ stories: stories(1) });
    shop.write(
      `.git/hooks/${hook}`,
      `#!/bin/sh\ntest -f src/S-1.txt -a -f ../pid || exit 0\nkill -9 $(cat ../pid); rm ../pid\n${then}\n`,
      0o755,
    );
    const run = shop.start(["run"]);
    shop.write("../pid", String(run.child.pid));
    expect((await run.done).code).toBe(null);
    await shop.arc(0, "run");
    expect([
      shop.landed(),
      shop.git("show", "HEAD:src/S-1.txt"),
      shop.events("story_passed").length,
      shop.calls().length,
    ]).toEqual([["S-1"], "S-1", 1, 1]);
  });
});

test("a secret reaches no prompt, log, journal, terminal or commit, and an attempt that adds one fails", async () => {
  const secret = "tok-4f9a8b7c6d5e";
  const reply = { summary: secret, decisions: [{ decision: `Use ${secret}`, rationale: secret }] };
  const implement = [
    { when: { attempt: 1 }, write: { "src/key.txt": secret } },
    { when: { attempt: 2 }, write: { "src/key.txt": "BUG" } },
    { write: { "src/key.txt": null }, reply },
  ];
  const shop = new Sandbox({
    stories: stories(1),
    env: { SHOP_TOKEN: secret },
    files: { "gate.sh": "echo $SHOP_TOKEN; ! grep -r BUG src\n" },
    script: { implement },
  });
  const { output } = await shop.arc(0, "run", "--verbose");
  expect(shop.events("attempt_failed")[0].reason).toContain("src/key.txt holds the value of the secret SHOP_TOKEN");
  const files = fs
    .readdirSync(shop.path(".arc"), { recursive: true })
    .map((file) => `.arc/${file}`)
    .filter((file) => fs.statSync(shop.path(file)).isFile());
  expect(
    [output, shop.git("log", "--patch"), shop.read("../calls.jsonl"), ...files.map((file) => shop.read(file))].join(),
  ).not.toContain(secret);
});

test("a feature branch that the user deletes after a kill is not brought back", async () => {
  const shop = new Sandbox({ script: { implement: [{ when: { nth: 2 }, after: "touch ../working", hang: true }] } });
  const run = shop.start(["run"]);
  await shop.waitFor("../working");
  run.child.kill("SIGKILL");
  await run.done;
  shop.git("switch", "--quiet", "main");
  shop.git("clean", "--force", "--quiet");
  shop.git("branch", "--delete", "--force", "feature/cart");
  await shop.arc(0, "run", "--no-review");
  expect(shop.calls().map(({ story }) => story)).toEqual(["S-1", "S-2", "S-1", "S-2"]);
});

test("files that a killed story's .gitignore was hiding are set aside too, and the run goes on", async () => {
  const write = { ".gitignore": "dist/\n", "dist/bundle.js": "built\n" };
  const shop = new Sandbox({
    script: { implement: [{ when: { nth: 1 }, write, after: "touch ../working", hang: true }] },
  });
  const run = shop.start(["run"]);
  await shop.waitFor("../working");
  run.child.kill("SIGKILL");
  await run.done;
  await shop.arc(0, "run", "--no-review");
  expect([shop.landed(), shop.git("status", "--porcelain")]).toEqual([["S-1", "S-2"], ""]);
  expect(shop.setAside()).toContain("+built");
});

test.skipIf(!fs.existsSync("/dev/full"))(
  "a full disk is reported, and the work is still there for the next run",
  async () => {
    const spare = ".git/arc/progress.jsonl";
    const fills = {
      when: { nth: 1 },
      write: { "src/half.txt": "half\n" },
      after: `mv ${spare} ../spare && ln -s /dev/full ${spare}`,
    };
    const shop = new Sandbox({ stories: stories(1), script: { implement: [fills] } });
    expect((await shop.arc(2, "run")).stderr).toContain("The disk is full");
    fs.renameSync(shop.path("../spare"), shop.path(spare));
    await shop.arc(0, "run");
    expect([shop.landed(), shop.events("run_started").length]).toEqual([["S-1"], 2]);
    expect(shop.setAside()).toContain("+half");
  },
);
