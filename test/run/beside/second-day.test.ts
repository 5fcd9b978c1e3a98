import { expect, test } from "vitest";
import { Sandbox, type Setup, stories, story } from "../../support/sandbox.ts";
import { resolveWith } from "../../support/upstream.ts";
import { BRANCH, checkoutOf, paused, pauses, storiesOn, untrack, worktrees } from "./support.ts";

async function built(setup: Setup = {}, ...flags: string[]) {
  const shop = new Sandbox(setup);
  await shop.arc(0, "run", "--worktree", "--no-review", ...flags);
  return shop;
}
function commitOnMain(shop: Sandbox, file: string, text = "theirs\n") {
  shop.write(file, text);
  shop.git("add", file);
  shop.git("commit", "--quiet", "--message", "Upstream");
}
const differing = (shop: Sandbox, branch: string) => shop.git("diff", "--name-status", "main", branch, "--", "src");

test("redo, sync, revert and export leave the checkout as it is", async () => {
  const shop = await built({ script: { implement: [{ when: { nth: 3 }, write: { "src/S-1.txt": "again\n" } }] } });
  commitOnMain(shop, "src/new.txt");
  shop.write("src/start.txt", "BUG in the making\n");
  const before = checkoutOf(shop);
  await shop.arc(0, "export", "cart");
  await shop.arc(0, "redo", "S-1", "Again");
  await shop.arc(0, "run", "--worktree", "--no-review");
  await shop.arc(0, "sync");
  await shop.arc(0, "revert", "S-2");
  expect((await shop.arc(0, "export", "cart")).stdout).toMatch(/3 are new.*`arc run --detach --pr --export cart`/s);
  expect([checkoutOf(shop), worktrees(shop)]).toEqual([before, 0]);
  expect(shop.git("diff", "--name-only", "main", "cart")).toBe("src/S-1.txt");

  await shop.arc(2, "revert", "S-2");
  expect((await shop.arc(0, "status")).stdout).not.toContain("ended early");
});

test.each([false, true])("so does a revert once the feature is merged (its branch deleted: %s)", async (isDeleted) => {
  const shop = await built();
  shop.git("merge", "--quiet", "--no-ff", "--no-edit", BRANCH);
  if (isDeleted) shop.git("branch", "--delete", BRANCH);
  const before = checkoutOf(shop);
  expect((await shop.arc(0, "sync")).stdout).toContain("merged already");
  await shop.arc(0, "revert", "S-2");
  expect([checkoutOf(shop), differing(shop, BRANCH)]).toEqual([before, "D\tsrc/S-2.txt"]);
  expect(await shop.states()).toEqual({ "S-1": "passed", "S-2": "skipped" });
});

test.each([["sync"], ["revert", "S-1"]])(
  "%s first carries out the orders that a killed run has left",
  async (...command) => {
    const script = { implement: [pauses({ story: "S-3" })] };
    const shop = new Sandbox({ stories: stories(3), script });
    const run = shop.start(["run", "--worktree"]);
    await paused(shop);
    await shop.arc(0, "redo", "S-1", "Again");
    await shop.arc(0, "add", "Later");
    run.child.kill("SIGKILL");
    await run.done;
    commitOnMain(shop, "src/new.txt");
    expect((await shop.arc(0, ...command)).stdout).toContain("of 4 stories");
    expect(storiesOn(shop)[0]).toMatchObject({ passes: false, redo: ["Again"] });
  },
);

test("what a refusal advises reaches the feature and its branch", async () => {
  const backlog = JSON.stringify({ branchName: BRANCH, userStories: [story("S-1")] });
  const files = { ".arc/aes.json": null, ".arc/features/cart/aes.json": backlog };
  const shop = await built({ files, config: { attempts: 1 } }, "--feature", "cart");
  commitOnMain(shop, "src/S-1.txt");
  resolveWith(shop, {});
  expect((await shop.arc(1, "sync")).stderr).toContain(
    "`arc sync --feature cart` tries again. Or resolve it yourself: `git switch feature/cart`, `git merge main`",
  );
  resolveWith(shop, { write: { "src/S-1.txt": "both\n" } });
  await shop.arc(0, "sync");
  expect((await shop.arc(1, "revert", "S-1")).stderr).toMatch(/`arc revert --feature cart S-1`.*`git switch /s);
});

test("once the base has merged the export, a sync keeps what was redone and reverted since", async () => {
  const shop = new Sandbox({ script: { implement: [{ when: { nth: 3 }, write: { "src/S-1.txt": "again\n" } }] } });
  untrack(shop, ".arc", "COPILOT.md");
  await shop.arc(0, "run", "--worktree", "--no-review");
  await shop.arc(0, "export", "cart");
  commitOnMain(shop, "src/new.txt");
  shop.git("merge", "--quiet", "--no-edit", "cart");
  await shop.arc(0, "redo", "S-1", "Again");
  await shop.arc(0, "run", "--worktree", "--no-review");
  await shop.arc(0, "revert", "S-2");

  await shop.arc(0, "sync");
  expect([shop.calls().length, shop.git("rev-parse", `${BRANCH}^2`)]).toEqual([3, shop.git("rev-parse", "main")]);
  expect(differing(shop, BRANCH)).toBe("M\tsrc/S-1.txt\nD\tsrc/S-2.txt");
  expect(shop.git("ls-tree", "--name-only", BRANCH, "COPILOT.md", ".arc/config.yaml").split("\n")).toHaveLength(2);
  await shop.arc(0, "export", "cart");
  expect(shop.git("diff", "--name-only", "main...cart")).toBe("src/S-1.txt\nsrc/S-2.txt");
});

test("a copy that the base has picked without the earlier ones does not take those out", async () => {
  const shop = await built();
  await shop.arc(0, "export", "cart");
  shop.git("cherry-pick", "cart");
  await shop.arc(0, "sync");
  expect(differing(shop, BRANCH)).toBe("A\tsrc/S-1.txt");
});
