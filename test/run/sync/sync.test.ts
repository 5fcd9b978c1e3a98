import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox, stories, story } from "../../support/sandbox.ts";
import {
  BOTH,
  commitOn,
  diverged,
  expectMerged,
  expectUnchanged,
  inConflict,
  resolveWith,
} from "../../support/upstream.ts";

const NEWS = { "src/new.txt": "new\n" };
const hook = (shop: Sandbox, script: string) => shop.write(".git/hooks/pre-commit", `#!/bin/sh\n${script}\n`, 0o755);

describe("a merge without conflicts", () => {
  test("is offered by status, calls no agent, and is made once", async () => {
    const shop = await diverged({}, NEWS);
    expect((await shop.arc(0, "status")).stdout).toContain("main has moved on by 1 commit. `arc sync`");
    expect((await shop.json("status")).base).toEqual({ name: "main", behind: 1 });
    await expectMerged(shop);
    expect([shop.calls().length, shop.events("branch_synced").length, await shop.states()]).toEqual([
      1,
      1,
      { "S-1": "passed" },
    ]);
    expect((await shop.arc(0, "status")).stdout).not.toContain("arc sync");
    const tip = shop.git("rev-parse", "HEAD");
    shop.write(".arc/DECISIONS.md", `${shop.read(".arc/DECISIONS.md")}\nA note\n`);
    expect((await shop.arc(0, "sync")).stdout).toContain("already up to date with main");
    expect(shop.git("rev-parse", "HEAD")).toBe(tip);
  });

  test("takes origin's copy when that is ahead", async () => {
    const shop = await diverged({}, NEWS);
    shop.git("update-ref", "refs/remotes/origin/main", "main");
    shop.git("branch", "--force", "main", "main^");
    expect((await shop.json("status")).base).toEqual({ name: "origin/main", behind: 1 });
    await expectMerged(shop, "origin/main");
  });

  test("has two parents even when the base holds the whole feature", async () => {
    const shop = await diverged({}, NEWS);
    shop.git("switch", "--quiet", "main");
    shop.git("merge", "--quiet", "--no-edit", "feature/cart");
    shop.git("switch", "--quiet", "feature/cart");
    expect((await shop.arc(0, "status")).stdout).not.toContain("arc sync");
    await expectMerged(shop);
  });

  test.each([
    ["a gate", { "src/new.txt": "BUG\n" }, "The gate test"],
    ["a passed story's command", { "src/start.txt": null }, "of S-1 no longer holds"],
    ["a gate that the base adds", { ".arc/config.yaml": "gates:\n  lint: exit 3\n" }, "The gate lint"],
    ["the base's config", { ".arc/config.yaml": "attempts: many\n" }, "attempts"],
  ])("is refused for %s", async (_, theirs, reason) => {
    const acceptanceCriteria = [{ text: "It starts", verify: "test -f src/start.txt && test -f src/S-1.txt" }];
    const shop = await diverged({}, theirs, { stories: [story("S-1", { acceptanceCriteria })] });
    expect(await expectUnchanged(shop)).toContain(reason);
    expect(shop.calls().length).toBe(1);
  });

  test("runs setup for a changed manifest, and again when the merge is taken back", async () => {
    const setup = {
      config: { setup: 'cat requirements.txt >> "$HOME/installed"' },
      files: { "requirements.txt": "1\n" },
    };
    const shop = await diverged({}, { "requirements.txt": "2\n", "src/new.txt": "BUG\n" }, setup);
    shop.write("../installed", "");
    await expectUnchanged(shop);
    expect(shop.read("../installed")).toBe("2\n1\n");
  });

  test("runs an end gate only once the stories are done", async () => {
    const gates = { test: "sh gate.sh", slow: { run: "test -f src/S-2.txt && ! grep -r SLOW src", when: "end" } };
    const shop = await diverged({}, NEWS, { stories: stories(2), config: { gates } });
    await expectMerged(shop);
    await shop.arc(0, "run");
    commitOn(shop, "main", { "src/new.txt": "SLOW\n" });
    expect(await expectUnchanged(shop)).toContain("The gate slow");
  });
});

describe("a sync does not start", () => {
  test("with a base that is unknown or unrelated, or over uncommitted or ignored files", async () => {
    const shop = await diverged({}, { "local.txt": "theirs\n" });
    expect(await expectUnchanged(shop, 2, "--base", "nowhere")).toContain("--base nowhere is not a branch");
    const unrelated = shop.git("commit-tree", "-m", "Alone", "main^{tree}");
    expect(await expectUnchanged(shop, 2, "--base", unrelated)).toContain("no commit in common");
    shop.write("local.txt", "mine\n");
    expect((await shop.arc(2, "sync")).stderr).toContain("uncommitted changes");
    fs.appendFileSync(shop.path(".git/info/exclude"), "local.txt\n");
    expect(await expectUnchanged(shop, 2)).toContain("would overwrite what git ignores");
    expect(shop.read("local.txt")).toBe("mine\n");
  });

  test("before the feature has a branch", async () => {
    const shop = new Sandbox();
    await expectUnchanged(shop, 0);
    expect(shop.git("branch", "--format=%(refname:short)")).toBe("main");
  });
});

describe("a conflict", () => {
  test("goes to the agent with both sides' intent, until no marker is left", async () => {
    const shop = await inConflict({ stories: stories(2) });
    commitOn(shop, "main", { "src/start.txt": "theirs!\n" }, "Shout\n\nBecause {{base}} ``` asks");
    commitOn(shop, "main", { "src/other.txt": "other\n" }, "Unrelated");
    resolveWith(shop, { before: 'cp src/start.txt "$HOME/seen"', write: { "src/start.txt": "a\n=======\nb\n" } }, BOTH);
    await expectMerged(shop);
    const [, first, second] = shop.calls().map(({ prompt }) => prompt);
    expect(shop.read("../seen")).toMatch(/^<{7} HEAD\nours\n\|{7} .*\nstart\n={7}\ntheirs!\n>{7} /);
    expect(first).toMatch(
      /src\/start.txt has conflict markers.*All about S-1.*Shout\n\nBecause \{\{base\}\} ``` asks/s,
    );
    expect(first).not.toMatch(/All about S-2|Unrelated/);
    expect(second).toContain("Conflict markers are left in src/start.txt");
    expect([shop.read("src/start.txt"), shop.read("src/new.txt")]).toEqual(["ours\ntheirs\n", "new\n"]);
    expect(shop.git("log", "-1", "--format=%B")).toMatch(/Conflicts:\n {2}- src\/start.txt.*Arc-Sync: main/s);
  });

  test.each([
    ["fails a gate", { write: { "src/start.txt": "BUG\n" } }, "The gate test"],
    ["moves the markers", { after: "mv src/start.txt src/moved.txt" }, "markers are left in src/moved.txt"],
    ["throws the merge away", { after: "git reset -q --hard" }, "It undoes what main changed in src/new.txt"],
    ["adds a secret", { write: { ...BOTH.write, ".env": "A=1\n" } }, ".env file"],
    ["asks", { ...BOTH, reply: { status: "blocked", question: "Which wins?" } }, "Which wins?"],
    ["merges by itself", { after: "git reset -q --hard; git merge -q -X ours main" }, "a merge of its own"],
  ])("stays when the agent %s, and its work is kept", async (_, turn, reason) => {
    const shop = await inConflict({ config: { attempts: 1 } });
    resolveWith(shop, turn);
    expect(await expectUnchanged(shop)).toContain(reason);
    expect(shop.git("for-each-ref", "refs/arc")).toMatch(/\/(sync|agent-merge)-/);
  });

  test("is held to the budgets", async () => {
    const shop = await inConflict({ config: { budget: { story: { tokens: 5000 } } } });
    resolveWith(shop, { ...BOTH, usage: { inputTokens: 9000 } });
    expect(await expectUnchanged(shop)).toMatch(/story budget.*refs\/arc\/feature\/cart\/sync-/s);
    await expectUnchanged(shop, 4, "--max-tokens", "100");
  });

  test("in a file that needs approval is left to the user", async () => {
    const shop = await inConflict();
    commitOn(shop, "feature/cart", {
      ".arc/config.yaml": `${shop.read(".arc/config.yaml")}paths:\n  askFirst: [src]\n`,
    });
    expect(await expectUnchanged(shop)).toContain("paths.askFirst");
    expect(shop.calls().length).toBe(1);
  });

  test("that the agent commits, with an edit to the backlog, lands as ARC's merge without that", async () => {
    const shop = await inConflict();
    resolveWith(shop, { ...BOTH, after: "echo > .arc/aes.json; git commit -qam Mine" });
    await expectMerged(shop);
    expect(await shop.states()).toEqual({ "S-1": "passed" });
  });

  test("over where a file went, or between a file and a folder, can be resolved", async () => {
    const lines = "1\n2\n3\n4\n";
    const shop = await diverged(
      { "old.txt": null, "ours.txt": lines, notes: "a file\n" },
      { "old.txt": null, "theirs.txt": lines, "notes/a.txt": "in a folder\n" },
      { files: { "old.txt": lines } },
    );
    resolveWith(shop, { after: "rm ours.txt; mv notes~* notes/b.txt" });
    await expectMerged(shop);
    expect(shop.git("ls-files", "notes*", "*s.txt", "old.txt")).toBe("notes/a.txt\nnotes/b.txt\ntheirs.txt");
  });

  test("in a submodule is left to the user, while the base's own update of one is merged", async () => {
    const shop = await diverged({}, NEWS);
    const point = (branch: string, digit: string) => {
      shop.git("switch", "--quiet", branch);
      shop.git("update-index", "--add", "--cacheinfo", `160000,${digit.repeat(40)},lib`);
      shop.git("commit", "--quiet", "--message", "Point lib");
      fs.mkdirSync(shop.path("lib"), { recursive: true });
      shop.git("switch", "--quiet", "feature/cart");
    };
    point("main", "1");
    await expectMerged(shop);
    expect(shop.git("rev-parse", "HEAD:lib")).toBe("1".repeat(40));
    point("main", "2");
    point("feature/cart", "3");
    expect(await expectUnchanged(shop)).toContain("No agent may resolve a submodule");
  });

  test("without markers is explained, and an agent that says nothing has not resolved it", async () => {
    const lines = "1\n2\n3\n4\n5\n6\n7\n8\n";
    const shop = await diverged(
      { "src/start.txt": "ours\n", "logo.bin": "\0ours", "old.txt": `ours\n${lines}` },
      { "src/start.txt": null, "logo.bin": "\0theirs", "old.txt": null, "moved.txt": `theirs\n${lines}` },
      { files: { "logo.bin": "\0", "old.txt": `0\n${lines}` } },
    );
    resolveWith(shop, { write: { "moved.txt": lines }, reply: null }, { after: "git show main:logo.bin > logo.bin" });
    await expectMerged(shop);
    const [, first, second] = shop.calls().map(({ prompt }) => prompt);
    expect(first).toMatch(/logo.bin differs.*by the feature, and deleted by main.*main moved old.txt to moved.txt/s);
    expect(second).toContain("left logo.bin, src/start.txt unresolved");
    expect([shop.read("logo.bin"), shop.read("src/start.txt"), shop.has("old.txt")]).toEqual([
      "\0theirs",
      "ours\n",
      false,
    ]);
  });
});

describe("a commit hook", () => {
  test.each([
    ["refuses", "echo No; exit 1", "pre-commit hook refused"],
    ["breaks the code", "echo BUG > src/new.txt; git add src", "A commit hook changed the files"],
  ])("that %s keeps the merge off the branch", async (_, script, reason) => {
    const shop = await diverged({}, NEWS);
    hook(shop, script);
    expect(await expectUnchanged(shop)).toContain(reason);
  });

  test.each([
    ["and goes on", "echo tidy > src/new.txt; git add src"],
    ["and refuses once", "grep -q tidy src/new.txt || { echo tidy > src/new.txt; exit 1; }"],
  ])("that formats a file %s has its change merged", async (_, script) => {
    const shop = await diverged({}, NEWS);
    hook(shop, script);
    await expectMerged(shop);
    expect(shop.read("src/new.txt")).toBe("tidy\n");
  });

  test("is followed by the signing", async () => {
    const shop = await diverged({}, NEWS);
    shop.git("config", "commit.gpgSign", "true");
    shop.git("config", "gpg.program", "false");
    expect(await expectUnchanged(shop, 2)).toContain("git did not commit the merge of main");
  });
});

describe("after a sync", () => {
  test.each(["main", "develop"])("with %s, the review sees only the feature's change", async (base) => {
    const shop = await diverged({}, { "src/on-main.txt": "main\n" });
    shop.git("branch", "develop", "main");
    commitOn(shop, base, NEWS);
    await expectMerged(shop, base, "--base", base);
    await shop.arc(0, "run");
    const [{ prompt }] = shop.calls("review");
    expect([prompt.includes("b/src/S-1.txt"), /on-main|new\.txt/.test(prompt)]).toEqual([true, false]);
  });

  test("a review stands, and the gates do not run again as a baseline", async () => {
    const shop = await diverged({}, NEWS);
    await shop.arc(0, "run");
    await expectMerged(shop);
    expect((await shop.json("status")).review.state).toBe("clean");
    expect((await shop.arc(0, "run", "--no-review")).stdout).toContain("has passed the gates before");
  });

  test.each([false, true])("accept checks only the user's work (committed before it: %s)", async (isCommitted) => {
    const shop = await diverged({}, NEWS, { stories: stories(2) });
    if (isCommitted) commitOn(shop, "feature/cart", { "src/S-2.txt": "S-2\n" }, "Mine");
    await expectMerged(shop);
    shop.write("src/S-2.txt", "S-2\n");
    await shop.arc(0, "accept", "S-2");
    const { prompt } = shop.calls("judge").at(-1);
    expect([prompt.includes("b/src/S-2.txt"), /new\.txt|b\/src\/S-1/.test(prompt)]).toEqual([true, false]);
  });

  test("an end gate that a story broke before it is blamed on that story", async () => {
    const gates = { test: "sh gate.sh", slow: { run: "! grep -r SLOW src", when: "end" } };
    const shop = await diverged({ "src/start.txt": "SLOW\n" }, NEWS, { stories: stories(2), config: { gates } });
    await expectMerged(shop);
    shop.script({ implement: [{ when: { story: "FIX-001" }, write: { "src/start.txt": "quick\n" } }] });
    expect((await shop.arc(0, "run")).stderr).toContain("which S-1 broke");
  });

  test("an end gate that the base broke is blamed on no story", async () => {
    const gates = { test: "sh gate.sh", slow: { run: "! grep -r SLOW src", when: "end" } };
    const shop = await diverged({}, { "src/new.txt": "SLOW\n" }, { stories: stories(2), config: { gates } });
    await expectMerged(shop);
    expect((await shop.arc(2, "run")).stderr).toContain("so no story caused that");
  });
});

test.each([
  ["merges main", "git merge -q --no-edit main"],
  ["leaves a merge of main unfinished", "git merge -q --no-commit main"],
  ["squashes main", "git merge -q --squash main"],
  ["rebases on main", "git rebase -q main"],
])("a story whose agent %s is sent back, and lands without main's changes", async (_, before) => {
  const shop = await diverged({}, NEWS, { stories: stories(2) });
  shop.script({ implement: [{ when: { attempt: 1 }, before }] });
  expect((await shop.arc(0, "run")).stdout).toMatch(/attempt 1 refused: The agent brought in.*`arc sync`/);
  expect([shop.landed(), shop.has("src/new.txt"), shop.setAside().includes("+new")]).toEqual([
    ["S-1", "S-2"],
    false,
    true,
  ]);
});
