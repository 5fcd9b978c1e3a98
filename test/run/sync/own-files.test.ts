import { expect, test } from "vitest";
import { Sandbox, stories, story } from "../../support/sandbox.ts";
import { commitOn, diverged, expectMerged } from "../../support/upstream.ts";

const [BACKLOG, DECISIONS, CONTEXT] = [".arc/aes.json", ".arc/DECISIONS.md", ".arc/FEATURE_CONTEXT.md"];
const backlog = (branchName: string, userStories: object[]) =>
  `${JSON.stringify({ project: "shop", branchName, description: "A cart for the shop", userStories }, null, 2)}\n`;

test("another feature's files on the base go to the archive, and this one's stay", async () => {
  const shop = await diverged({}, { [BACKLOG]: backlog("feature/search", [story("F-1")]) }, { stories: stories(2) });
  const ours = [BACKLOG, DECISIONS, CONTEXT].map((file) => shop.read(file));
  shop.git("switch", "--quiet", "main");
  await shop.arc(0, "run", "--no-review");
  shop.git("branch", "--force", "main");
  shop.git("switch", "--quiet", "feature/cart");
  expect((await expectMerged(shop)).stderr).toContain("is kept in .arc/archive/aes.json");
  expect([BACKLOG, DECISIONS, CONTEXT].map((file) => shop.read(file))).toEqual(ours);
  expect(JSON.parse(shop.read(".arc/archive/aes.json")).userStories).toMatchObject([{ id: "F-1", passes: true }]);
  expect(shop.read(".arc/archive/DECISIONS-feature-search.md")).toContain("Chose for F-1");
  expect([shop.calls().length, await shop.states()]).toEqual([2, { "S-1": "passed", "S-2": "ready" }]);
});

test("the backlog stays the feature's where git would take the base's without a conflict", async () => {
  const shop = new Sandbox();
  shop.git("switch", "--quiet", "--create", "feature/cart");
  shop.commit("Mine");
  commitOn(shop, "main", { [BACKLOG]: backlog("feature/search", [story("F-1")]) });
  await shop.arc(0, "sync");
  expect(await shop.states()).toEqual({ "S-1": "ready", "S-2": "ready" });
});

test("the base's edits to the feature's backlog are taken, and no pass is lost", async () => {
  const edited = [story("S-1", { notes: "Upstream's note" }), story("S-3", { title: "Reworded" }), story("S-4")];
  const shop = await diverged({}, { [BACKLOG]: backlog("feature/cart", edited) }, { stories: stories(3) });
  await expectMerged(shop);
  expect(shop.read(BACKLOG)).toBe(backlog("feature/cart", [{ ...edited[0], passes: true }, ...edited.slice(1)]));
  expect([shop.read(CONTEXT).includes("Reworded"), shop.has(".arc/archive")]).toEqual([true, false]);

  commitOn(shop, "feature/cart", { [BACKLOG]: shop.read(BACKLOG).replace("Reworded", "Ours") });
  commitOn(shop, "main", { [BACKLOG]: backlog("feature/cart", [story("S-3", { title: "Theirs" }), story("S-4")]) });
  expect((await shop.arc(0, "sync")).stderr).toContain("clash");
  expect(JSON.parse(shop.read(BACKLOG)).userStories).toMatchObject([
    { passes: true },
    { title: "Ours" },
    { id: "S-4" },
  ]);
});

test("stories that passed on either side keep their passes, rows and notes", async () => {
  const shop = new Sandbox({ stories: stories(3) });
  await shop.arc(0, "run", "--story", "S-1");
  shop.git("branch", "--force", "main");
  for (const [id, branch] of [
    ["S-2", "main"],
    ["S-3", "feature/cart"],
  ]) {
    shop.git("switch", "--quiet", branch);
    shop.write(CONTEXT, `${shop.read(CONTEXT)}A note on ${branch}\n`);
    await shop.arc(0, "run", "--story", id, "--branch", branch);
  }
  await expectMerged(shop);
  expect(await shop.states()).toEqual({ "S-1": "passed", "S-2": "passed", "S-3": "passed" });
  expect(shop.read(DECISIONS).match(/Chose for S-\d/g)).toEqual(["Chose for S-1", "Chose for S-3", "Chose for S-2"]);
  expect(shop.read(CONTEXT)).toMatch(/A note on feature\/cart\nA note on main\n$/);
});

test("a clash in the config goes to no agent, and the feature's line stays", async () => {
  const shop = await diverged({}, {});
  const config = shop.read(".arc/config.yaml");
  commitOn(shop, "main", { ".arc/config.yaml": `# Upstream\n${config}attempts: 5\n` });
  commitOn(shop, "feature/cart", { ".arc/config.yaml": `${config}attempts: 2\n` });
  await expectMerged(shop);
  expect([shop.read(".arc/config.yaml"), shop.calls().length]).toEqual([`# Upstream\n${config}attempts: 2\n`, 1]);
});
