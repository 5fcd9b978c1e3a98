import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const once = { attempts: 1 };
const editBacklog = (shop: Sandbox, edit: (backlog) => void) => {
  const backlog = JSON.parse(shop.read(".arc/aes.json"));
  edit(backlog);
  shop.write(".arc/aes.json", `${JSON.stringify(backlog, null, 2)}\n`);
};
const proofs = async (shop: Sandbox) =>
  (await shop.json("status")).stories.map(({ state, criteria }) => `${state} ${criteria[0].proof}`);

describe("the branch", () => {
  test("is never the default one, unless --branch names it", async () => {
    const shop = new Sandbox({ stories: stories(1), backlog: { branchName: "main" } });
    expect((await shop.arc(2, "run")).stderr).toContain("--branch main");
    await shop.arc(0, "run", "--branch", "main");
    expect([shop.git("branch", "--show-current"), shop.landed()]).toEqual(["main", ["S-1"]]);
  });

  test("is found again from the default branch, with its own backlog and the user's edits to it", async () => {
    const shop = new InProcess();
    await shop.run(0, { stories: ["S-1"] });
    shop.git("switch", "main");
    expect(await shop.states()).toEqual({ "S-1": "passed", "S-2": "ready" });
    editBacklog(shop, (backlog) => backlog.userStories.splice(1, 0, story("NEW")));
    await shop.run(0, { review: false });
    expect([shop.landed(), shop.calls().length]).toEqual([["S-1", "NEW", "S-2"], 3]);
  });

  test("of another feature is left, and the new feature inherits nothing", async () => {
    const shop = new InProcess({
      config: once,
      script: {
        implement: [
          { when: { nth: 2 }, write: { "src/x.txt": "BUG" } },
          { when: { nth: 3 }, write: { "src/y.txt": "y" } },
        ],
      },
    });
    await shop.run(1);
    editBacklog(shop, (backlog) => Object.assign(backlog, { branchName: "feature/pay", userStories: stories(2) }));
    expect(await shop.states()).toEqual({ "S-1": "ready", "S-2": "ready" });
    await shop.run(0, { review: false });
    expect(shop.git("branch", "--show-current")).toBe("feature/pay");
    expect(
      shop
        .calls()
        .slice(2)
        .map(({ prompt }) => /earlier run|Chose for S-2/.test(prompt)),
    ).toEqual([false, false]);
    expect(shop.git("grep", "-l", "Chose for S-1", "--", ".arc/archive")).toBe(
      ".arc/archive/DECISIONS-feature-cart.md",
    );
  });

  test("is refused while a merge is in progress, or the user has uncommitted work", async () => {
    const shop = new InProcess();
    shop.write("src/start.txt", "mine\n");
    expect((await shop.run(2)).error).toMatch(/src\/start\.txt.*git stash/s);
    shop.git("switch", "--create", "side");
    shop.commit("Side");
    shop.git("switch", "main");
    shop.git("merge", "--no-commit", "--no-ff", "side");
    expect((await shop.run(2)).error).toContain("git merge --abort");
  });
});

describe("the user's history", () => {
  test("may be rebased and amended", async () => {
    const shop = new InProcess();
    await shop.run(0, { stories: ["S-1"] });
    shop.git("commit", "--amend", "--no-edit", "--date=2001-01-01", "--cleanup=strip");
    shop.git("switch", "main");
    shop.commit("Upstream");
    shop.git("rebase", "main", "feature/cart");
    await shop.run(0);
    expect([await proofs(shop), shop.calls().length]).toEqual([["passed judged", "passed judged"], 2]);
  });

  test("may be squashed: stories stay passed, and their proofs show as unverified", async () => {
    const shop = new InProcess();
    await shop.run(0);
    const joined = shop.git("log", "--reverse", "--format=%B", "main..");
    shop.git("reset", "--soft", "main");
    shop.commit(joined);
    await shop.run(0);
    expect([await proofs(shop), shop.calls().length]).toEqual([["passed unverified", "passed unverified"], 2]);
  });

  test("may reopen a story, and keeps hand edits to the decision log", async () => {
    const shop = new InProcess({
      script: { implement: [{ when: { nth: 3 }, write: { "src/again.txt": "again\n" } }] },
    });
    await shop.run(0, { review: false });
    editBacklog(shop, (backlog) => Object.assign(backlog.userStories[0], { passes: false }));
    shop.write(".arc/DECISIONS.md", shop.read(".arc/DECISIONS.md").replace("Because of S-2", "Said the owner"));
    await shop.run(0, { review: false });
    expect(shop.landed()).toEqual(["S-1", "S-2", "S-1"]);
    expect(shop.git("show", "HEAD:.arc/DECISIONS.md")).toContain("Said the owner");
  });
});

test("an empty repository gets a root commit, and its first gates are fixed and guarded", async () => {
  const manifest = (script: string) => JSON.stringify({ scripts: { test: script } });
  const junk = {
    "node_modules/a/index.js": "",
    ".venv/bin/python": "",
    "target/debug/app": "",
    "src/target/aim.txt": "source",
  };
  const implement = [
    { when: { story: "S-1" }, write: { "package.json": manifest("test ! -f src/S-2.txt"), ...junk } },
    { write: { "package.json": manifest("true") } },
  ];
  const shop = new InProcess({ config: { ...once, gates: undefined }, script: { implement } });
  for (const file of [".git", "src", "gate.sh"]) fs.rmSync(shop.path(file), { recursive: true });
  shop.git("init", "--quiet", "--initial-branch=main");
  expect((await shop.run(1)).summary).toMatch(/S-2 failed: .*package\.json/);
  expect([shop.landed(), shop.git("ls-tree", "-r", "main")]).toEqual([["S-1"], ""]);
  expect(shop.git("ls-files", ...Object.keys(junk))).toBe("src/target/aim.txt");
});

test("edits inside a submodule are saved as a patch, undone, and fail the attempt", async () => {
  const shop = new InProcess({
    stories: stories(1),
    script: {
      implement: [{ when: { attempt: 1 }, write: { "lib/src/start.txt": "inside\n", "lib/new.txt": "new\n" } }],
    },
  });
  shop.git("clone", "--quiet", ".", "../lib");
  shop.git("-c", "protocol.file.allow=always", "submodule", "add", shop.path("../lib"), "lib");
  shop.commit("Add the library");
  await shop.run(0, { review: false });
  const [, patch] = /submodule lib were undone; `git show (\S+)`/.exec(shop.events("attempt_failed")[0].reason) ?? [];
  expect(shop.git("show", patch)).toMatch(/\+new.*\+inside/s);
  expect([shop.read("lib/src/start.txt"), shop.git("status", "--porcelain")]).toEqual(["start\n", ""]);
});

test("a flaky gate costs no attempt, at the baseline too, and its failing output is kept", async () => {
  const gate =
    'test "$CI" = true || exit 1\nif test -f ../flaked; then rm ../flaked; else touch ../flaked; echo unlucky; exit 1; fi\n';
  const shop = new Sandbox({ config: once, stories: stories(1), files: { "gate.sh": gate } });
  expect((await shop.arc(0, "run")).stdout).toContain("Flaky: test");
  // At the baseline, for the story, and in the clean checkout.
  expect(shop.events("check_flaky").map(({ log }) => shop.read(log))).toEqual(Array(3).fill("unlucky\n"));
});

test("a journal that was committed leaves git, and keeps its lines", async () => {
  const old = { timestamp: "2025-01-01T00:00:00Z", event: "from_before" };
  const shop = new InProcess({ stories: stories(1), files: { ".arc/progress.jsonl": `${JSON.stringify(old)}\n` } });
  expect((await shop.run(0, { review: false })).warnings).toBe("");
  expect([shop.events()[0], shop.git("ls-files", "*.jsonl"), shop.git("status", "--porcelain")]).toEqual([old, "", ""]);
});

test("an edit that is marked assume-unchanged is refused, and under skip-worktree it outlives a rollback", async () => {
  const shop = new InProcess({
    stories: stories(1),
    config: { attempts: 1 },
    files: { "local.ini": "shared\n" },
    script: { implement: [{ write: { "src/bad.txt": "BUG" } }] },
  });
  shop.git("update-index", "--assume-unchanged", "local.ini", "gate.sh");
  shop.write("local.ini", "my own settings\n");
  expect((await shop.arc(2, "run")).stderr).toContain("git update-index --skip-worktree -- local.ini\n");
  shop.git("update-index", "--skip-worktree", "--", "local.ini");
  await shop.run(1);
  expect(shop.read("local.ini")).toBe("my own settings\n");
});

test("--branch main from another branch gives main none of that branch's commits", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  shop.git("switch", "--quiet", "--create", "experiment");
  shop.commit("Half done");
  await shop.arc(0, "run", "--branch", "main", "--no-review");
  expect([shop.git("branch", "--show-current"), shop.landed()]).toEqual(["main", ["S-1"]]);
  expect(shop.git("log", "--format=%s")).not.toContain("Half done");
});

test("a feature branch from before the backlog is refused by name, and not switched to", async () => {
  const shop = new InProcess({ files: { ".arc/aes.json": null } });
  shop.git("switch", "--quiet", "--create", "feature/cart");
  shop.commit("A sketch");
  shop.git("switch", "--quiet", "main");
  shop.write(".arc/aes.json", JSON.stringify({ branchName: "feature/cart", userStories: stories(1) }));
  shop.commit("The backlog");
  expect((await shop.run(2)).error).toContain("feature/cart exists, but lacks .arc/aes.json");
  expect(shop.git("branch", "--show-current")).toBe("main");
});

test("once the feature is merged, status says so", async () => {
  const shop = new InProcess({ stories: stories(1) });
  await shop.run(0);
  shop.git("switch", "main");
  shop.git("merge", "feature/cart");
  expect((await shop.arc(0, "status")).stdout).toContain("this feature is merged");
});

test("a clone of a checkout that is on the feature branch goes on there, and its review covers the whole feature", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--story", "S-1");
  shop.git("clone", "--quiet", ".", "../clone");
  expect((await shop.start(["run"], shop.path("../clone")).done).code).toBe(0);
  expect(shop.calls().map(({ story: id }) => id)).toEqual(["S-1", "S-2"]);
  expect(shop.calls("review")[0].prompt).toMatch(/\+S-1.*\+S-2/s);
});

test("held work lands on the default branch when --branch names it", async () => {
  const shop = new Sandbox({ stories: stories(1), config: { paths: { askFirst: ["src"] } } });
  await shop.arc(3, "run", "--branch", "main");
  await shop.arc(0, "approve", "S-1", "--branch", "main");
  expect([shop.git("branch", "--show-current"), shop.landed()]).toEqual(["main", ["S-1"]]);
});
