import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../support/sandbox.ts";

/** A project whose main branch has none of ARC's files, with the first story built. */
async function begun(setup: Setup = {}) {
  const shop = new Sandbox({ stories: stories(3), ...setup });
  shop.git("rm", "-r", "--cached", "--quiet", ".arc", "COPILOT.md");
  shop.git("commit", "--quiet", "--amend", "--no-edit");
  await shop.arc(0, "run", "--story", "S-1");
  return shop;
}
const changed = (shop: Sandbox, base = "main") => shop.git("diff", "--name-only", base, "cart").split("\n");
const subjects = (shop: Sandbox) => shop.git("log", "--reverse", "--format=%s", "main..cart").split("\n");

test("it copies the stories and the user's commits, with their authors and dates, and then only adds", async () => {
  const shop = await begun();
  shop.write("notes.md", "mine\n");
  shop.write(".arc/notes.md", "for ARC\n");
  shop.git("add", "--all");
  shop.git(
    "commit",
    "--quiet",
    "--message=Mine ü",
    "--author=Ada <ada@example.com>",
    "--date=2001-02-03T04:05:06+0530",
  );
  shop.write("src/start.txt", "uncommitted\n");
  const checkout = () => shop.git("status", "--porcelain=v2", "--branch");
  const before = checkout();
  expect((await shop.arc(0, "export", "cart")).stdout).toContain("cart has 2 commits of feature/cart");
  expect([checkout(), changed(shop)]).toEqual([before, ["notes.md", "src/S-1.txt"]]);
  const people = (ref: string) => shop.git("log", "-2", "--format=%s %an %ae %aI %cn %cI", ref);
  expect(people("cart")).toBe(people("HEAD"));
  expect((await shop.arc(0, "export", "cart")).stdout).toContain("up to date");

  const first = shop.git("rev-parse", "cart");
  shop.git("restore", "src");
  await shop.arc(0, "run");
  shop.git("switch", "--quiet", "main");
  expect((await shop.arc(0, "export", "cart")).stdout).toContain("2 are new");
  expect(shop.git("rev-parse", "cart~2")).toBe(first);
});

test("what the base has stays as it has it, through a merge too, and a story's change to the manual is kept", async () => {
  const backlog = JSON.stringify({ branchName: "feature/cart", userStories: stories(2) }, null, 2);
  const shop = new Sandbox({ files: { "plans/prd.json": backlog.replace("All about S-2", "Edit COPILOT.md") } });
  shop.write("COPILOT.md", "Edited for ARC\n");
  shop.script({ implement: [{ when: { story: "S-2" }, write: { "COPILOT.md": "By a story\n" } }] });
  await shop.arc(0, "run", "plans/prd.json", "--story", "S-1");
  shop.git("switch", "--quiet", "main");
  shop.write(".arc/upstream.md", "theirs\n");
  shop.write("src/upstream.txt", "theirs\n");
  shop.git("add", ".arc/upstream.md", "src");
  shop.git("commit", "--quiet", "--message=Upstream");
  await shop.arc(0, "export", "cart");
  const first = shop.git("rev-parse", "cart");
  shop.git("switch", "--quiet", "feature/cart");
  shop.git("merge", "--quiet", "--no-edit", "main");
  await shop.arc(0, "export", "cart");
  expect(changed(shop)).toEqual(["src/S-1.txt"]);
  expect(shop.git("log", "-1", "--format=%P", "cart")).toBe(`${first} ${shop.git("rev-parse", "main")}`);
  await shop.arc(0, "run");
  await shop.arc(0, "export", "cart");
  expect(changed(shop)).toEqual(["COPILOT.md", "src/S-1.txt", "src/S-2.txt"]);
});

test("signed commits are taken over in a fresh clone", async () => {
  const shop = await begun();
  const key = shop.path("../key");
  execFileSync("ssh-keygen", ["-q", "-t", "ecdsa", "-N", "", "-f", key]);
  for (const setting of Object.entries({ "gpg.format": "ssh", "user.signingKey": key, "commit.gpgSign": "true" }))
    shop.git("config", "--global", ...setting);
  await shop.arc(0, "export", "cart");
  expect(shop.git("cat-file", "commit", "cart")).toContain("gpgsig");
  await shop.arc(0, "run", "--story", "S-2");
  shop.git("switch", "--quiet", "main");
  shop.git("clone", "--quiet", "--branch=feature/cart", ".", "../clone");
  const { code, output } = await shop.start(["export", "cart"], shop.path("../clone")).done;
  expect(code, output).toBe(0);
  expect(shop.git("-C", "../clone", "rev-parse", "cart^")).toBe(shop.git("rev-parse", "cart"));
});

test("it refuses branches that are not its own to move", async () => {
  const shop = await begun();
  await shop.arc(0, "export", "cart");
  shop.git("worktree", "add", "--quiet", "../other", "cart");
  const refusals = {
    main: "the default branch",
    "feature/cart": "the feature's own branch",
    "feature/cart/clean": "beside the branch feature/cart",
    cart: "checked out in",
    "a..b": "not a name that git allows",
  };
  for (const [name, message] of Object.entries(refusals))
    expect((await shop.arc(2, "export", name)).stderr).toContain(message);
  expect((await shop.arc(2, "export")).stderr).toContain("exportBranch");

  fs.writeFileSync(shop.path("../other/src/S-1.txt"), "amended\n");
  shop.git("-C", "../other", "commit", "--quiet", "--all", "--amend", "--no-edit");
  shop.git("worktree", "remove", "../other");
  const theirs = shop.git("rev-parse", "cart");
  expect((await shop.arc(2, "export", "cart")).stderr).toContain(theirs.slice(0, 7));
  expect(shop.git("rev-parse", "cart")).toBe(theirs);
});

test("neither the export nor a branch of the user's is taken for the feature's", async () => {
  const shop = new Sandbox();
  expect((await shop.arc(2, "export", "cart")).stderr).toContain("nothing to export");
  await shop.arc(0, "run", "--story", "S-1");
  shop.git("switch", "--quiet", "--create", "mine");
  shop.write("mine.txt", "mine\n");
  shop.commit("Mine");
  await shop.arc(0, "export", "cart");
  shop.git("switch", "--quiet", "cart");
  expect(await shop.json("status")).toMatchObject({ branch: "feature/cart", stories: [{ state: "passed" }, {}] });
  await shop.arc(0, "run");
  expect([shop.git("branch", "--show-current"), shop.landed()]).toEqual(["feature/cart", ["S-1", "S-2"]]);
  expect(subjects(shop)).toEqual(["feat: [S-1] Build S-1"]);
});

test("during a run it takes what has passed, and no commit of the agent's", async () => {
  const after =
    'git add -A; git commit -qm Unchecked; touch "$HOME/working"; until test -f "$HOME/go"; do sleep 0.1; done';
  const shop = await begun({ script: { implement: [{ when: { story: "S-3" }, after }] } });
  const run = shop.start(["run"]);
  await shop.waitFor("../working");
  await shop.arc(0, "export", "cart");
  shop.write("../go", "");
  expect((await run.done).code).toBe(0);
  expect(changed(shop)).toEqual(["src/S-1.txt", "src/S-2.txt"]);
});
